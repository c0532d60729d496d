"""Holding a month's issue to what was reviewed.

The drafts fix the charges, which a second person must have prepared. Interest, sales tax and the parties' details
follow the issue date, so the approver sees those for that date.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.utils.translation import gettext as _
from msgspec import UNSET

from billing.documents.content import Content, Line, Source
from billing.invoicing.compose import Composed, compose
from billing.invoicing.models import DraftRun
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from settlement.seen import Seen, recorded_since
from tariffs.calendar import Month
from tariffs.money import ZERO
from tariffs.refusal import Refusal

# The lines that follow the issue date.
DATED = (Source.INTEREST, Source.TAX)
MOST_AGENTS_NAMED = 12


def issued_on(snapshot: Snapshot, run: DraftRun, day: date) -> Composed:
    """What issuing these drafts on a day would give. It stores nothing, so whoever looks prepares nothing."""
    composed = compose(snapshot, Month(run.month), day)
    require_drafted_charges(run, composed.contents)
    return composed


def require_drafted_charges(run: DraftRun | None, contents: Sequence[Content]) -> DraftRun:
    if run is None or _charges(run.contents) != _charges(contents):
        cause = _("The month has changed since these drafts were made. Draft it again, and review it.")
        raise Refusal(cause, *(recorded_since(run.as_of) if run else ()))
    return run


def require_drafted_totals(run: DraftRun, contents: Sequence[Content], day: date) -> None:
    """For whoever saw the drafts and nothing else. Another date may move their dates, but no amount or party."""
    if differences := _differences(run.contents, contents):
        cause = _(
            "On %(day)s the documents would not be those drafted for %(drafted)s, so nothing was issued. "
            "Review them for the date of issue."
        )
        days = {"day": written(day), "drafted": written(run.issued)}
        raise Refusal(cause % days, *differences, *recorded_since(run.as_of))


def require_as_seen(seen: Seen, contents: Sequence[Content], month: Month, day: date) -> None:
    if not seen.matches(contents):
        before = compose(Snapshot(seen.position), month, day).contents
        cause = _("The documents have changed since you saw them, so nothing was issued. Review them again.")
        raise Refusal(cause, *_differences(before, contents), *recorded_since(seen.position))


def _charges(contents: Sequence[Content]) -> dict[str, list[Line]]:
    lines = {c.agent: [replace(line, tax=UNSET) for line in c.lines if line.source not in DATED] for c in contents}
    return {agent: own for agent, own in lines.items() if own}


def _differences(reviewed: Sequence[Content], contents: Sequence[Content]) -> list[str]:
    before, now = ({content.agent: content for content in side} for side in (reviewed, contents))
    causes = [
        f"{agent}: {cause}"
        for agent in sorted({*before, *now})
        if (cause := next(_changes(before.get(agent), now.get(agent)), None))
    ]
    if (unnamed := len(causes) - MOST_AGENTS_NAMED) > 0:
        return [*causes[:MOST_AGENTS_NAMED], _("And the documents of %(count)d more agents.") % {"count": unnamed}]
    return causes


def _changes(before: Content | None, now: Content | None) -> Iterator[str]:
    """The gravest first."""
    if not (before and now) or before.total != now.total:
        totals = {name: written(each.total if each else ZERO) for name, each in (("before", before), ("now", now))}
        yield _("reviewed at %(before)s, and would be issued at %(now)s.") % totals
        return
    if [replace(line, stretches=()) for line in before.lines] != [replace(line, stretches=()) for line in now.lines]:
        yield _("its lines have changed, though not their total.")
    if before.customer != now.customer:
        yield _("its name, tax id, address or e-mail has changed.")
    if before.due - before.issued != now.due - now.issued:
        yield _("its days to pay have changed, and it would fall due on %(day)s.") % {"day": written(now.due)}
    if (before.issuer, before.payment_instructions) != (now.issuer, now.payment_instructions):
        yield _("the issuer's details or the payment instructions have changed.")
