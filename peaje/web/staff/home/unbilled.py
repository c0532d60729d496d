"""What is due and not billed, in words."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Kind
from billing.documents.queries import documents_at, issued_months
from billing.invoicing.models import DraftRun
from billing.invoicing.pending.queries import Outlook, Pending
from peaje.web.kit.page import Button
from peaje.web.kit.steps import Step
from settlement.log.writer import moved_since
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, shown
from settlement.true_up.models import TrueUpRun
from tariffs.money import total
from tariffs.refusal import listing

MOST_NAMED = 5
MOST_CAUSES = 2

Buttons = Callable[..., list[Button]]


def unbilled_steps(snapshot: Snapshot, found: Outlook, button: Buttons) -> Iterator[Step]:
    drafted = {run.month for run in DraftRun.objects.all() if not moved_since(run.as_of)}
    for each in found.months:
        title, sentences = _of_month(snapshot, each)
        label = _("Draft a month") if each.invoices else _("Draft the notes")
        draft = [] if each.causes or each.period in drafted else button(label, DraftRun, "draft", month=each.period)
        yield Step(title % {"month": each.period}, Step.WARNING, " ".join(sentences), draft)
    for each in found.closed_years:
        title = _("Close of %(year)d") % {"year": int(each.period)}
        if each.causes:
            yield Step(title, Step.WARNING, _cannot(each))
            continue
        text = _("The year is closed, and only another true-up can bill its differences: %(amounts)s.")
        calculate = button(_("Calculate the true-up"), TrueUpRun, "calculate", year=each.period)
        yield Step(title, Step.WARNING, text % {"amounts": _amounts(snapshot, each.differences)}, calculate)
    if found.unchecked:
        text = _("What was recorded lately may change what is due for %(periods)s. Come back in a few minutes.")
        yield Step(_("Being checked"), Step.WARNING, text % {"periods": listing(found.unchecked, MOST_NAMED)})


def _of_month(snapshot: Snapshot, pending: Pending) -> tuple[str, list[str]]:
    title, sentences = _("Correct %(month)s"), []
    if pending.period not in issued_months(snapshot):
        was_issued = documents_at(snapshot).filter(kind=Kind.INVOICE, month=pending.period).exists()
        title = _("Bill %(month)s")
        sentences.append(_("All its invoices were cancelled.") if was_issued else _("It was skipped."))
    if pending.causes:
        sentences.append(_cannot(pending))
    if pending.invoices:
        sentences.append(
            _("Invoices are due, before tax: %(amounts)s.") % {"amounts": _amounts(snapshot, pending.invoices)}
        )
    if pending.differences:
        sentences.append(
            _("Notes are due, before tax: %(amounts)s.") % {"amounts": _amounts(snapshot, pending.differences)}
        )
    return title, sentences


def _cannot(pending: Pending) -> str:
    return " ".join([_("It cannot be calculated now."), *pending.causes[:MOST_CAUSES]])


def _amounts(snapshot: Snapshot, by_agent: Mapping[str, Decimal]) -> str:
    """Debits apart from credits, whose sum could hide both."""
    symbol, parts = regime_of(snapshot).currency_symbol, []
    for sign, text in ((1, _("%(amount)s to charge to %(agents)s")), (-1, _("%(amount)s to credit to %(agents)s"))):
        if side := {agent: abs(amount) for agent, amount in by_agent.items() if (amount < 0) == (sign < 0)}:
            largest = sorted(side, key=lambda agent: (-side[agent], agent))
            amount = shown(Amount(total(side.values()), symbol)).replace(" ", "\N{NO-BREAK SPACE}")
            parts.append(text % {"amount": amount, "agents": listing(largest, MOST_NAMED)})
    return "; ".join(parts)
