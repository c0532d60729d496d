"""A letter that demands an agent's overdue debts. Printing one records nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.heading import blank_invoice
from billing.pdf.parts import Labelled
from billing.pdf.reports import Addressee, render_reports
from billing.pdf.wording import demonstration_notice, money
from billing.receivables.accounts import account_of
from billing.receivables.guarantees import Held
from billing.receivables.interest import interest_on, rate_warnings
from billing.receivables.reports import guarantees_report
from billing.receivables.statement import statement
from settlement.intake.dates_ahead import too_far_ahead
from settlement.protocol.active import cited
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from tariffs.calendar import Month
from tariffs.money import ZERO, total
from tariffs.refusal import Refusal, listing

TIME_TO_PAY = timedelta(days=10)


@dataclass(frozen=True, kw_only=True)
class Demanded:
    reference: str
    issued: date
    due: date
    days_overdue: int
    amount: Decimal
    # Accrued, and on no invoice yet. None while no bank rate is known.
    interest: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Demand:
    agent: str
    as_of: date
    dated: date
    deadline: date
    debts: list[Demanded]
    overdue: Decimal
    interest: Decimal | None
    # What the letter leaves out.
    suspended: Decimal
    planned: Decimal
    guarantees: list[Held]
    # The plans that are behind.
    broken_plans: list[str]
    warnings: list[str]


def demand(snapshot: Snapshot, agent: str, day: date | None = None, deadline: date | None = None) -> Demand:
    """The letter is dated today, or `day` if that is later."""
    now, account = today(snapshot), account_of(snapshot, agent)
    day = day or now
    if cause := too_far_ahead(snapshot, day):
        raise Refusal(f"{cause}.")
    dated, stated = max(day, now), statement(snapshot, agent, day)
    deadline = deadline or dated + TIME_TO_PAY
    if deadline < dated:
        raise Refusal(_("The deadline cannot be before %(day)s, the letter's date.") % {"day": written(dated)})
    suspended, planned = total(i.suspended for i in stated.open_items), total(i.planned for i in stated.open_items)
    if not (items := [item for item in stated.open_items if item.days_overdue and item.unplanned]):
        cause = _("%(agent)s has nothing overdue on %(day)s.") % {"agent": agent, "day": written(day)}
        raise Refusal(" ".join([cause, *_left_out(snapshot, suspended, planned)]))
    names = {item.reference for item in items}
    accrued = [each for each in interest_on(snapshot, account, day) if each.reference in names]
    unbilled = {each.reference: each.unbilled and max(each.unbilled, ZERO) for each in accrued}
    debts = [
        Demanded(
            reference=item.reference,
            issued=item.issued,
            due=item.due,
            days_overdue=item.days_overdue,
            amount=item.unplanned,
            interest=unbilled.get(item.reference, ZERO),
        )
        for item in items
    ]
    warnings, latest = rate_warnings(accrued), {i.reference: i.unplanned for i in statement(snapshot, agent).open_items}
    if lower := [debt.reference for debt in debts if latest.get(debt.reference, ZERO) < debt.amount]:
        text = _("Less is owed of %(references)s now than on %(day)s. The letter does not count what is dated later.")
        warnings.append(text % {"references": listing(lower), "day": written(day)})
    if not blank_invoice(snapshot, agent, Month.of(dated), dated).payment_instructions:
        warnings.append(_("The letter does not say where to pay. Set the parameter payment_instructions."))
    return Demand(
        agent=agent,
        as_of=day,
        dated=dated,
        deadline=deadline,
        debts=debts,
        overdue=total(debt.amount for debt in debts),
        interest=None if None in unbilled.values() else total(each for each in unbilled.values() if each),
        suspended=suspended,
        planned=planned,
        guarantees=stated.guarantees,
        broken_plans=[plan.number for plan in stated.plans if plan.missed],
        warnings=warnings,
    )


def _left_out(snapshot: Snapshot, suspended: Decimal, planned: Decimal) -> Iterator[str]:
    regime = regime_of(snapshot)
    if suspended:
        yield _("%(amount)s is suspended by a claim, and is not demanded.") % {"amount": money(suspended, regime)}
    if planned:
        text = _("%(amount)s is under a payment plan that is being kept, and is not demanded.")
        yield text % {"amount": money(planned, regime)}


def demand_reports(snapshot: Snapshot, letter: Demand) -> list[Report]:
    def known(interest: Decimal | None) -> Cell:
        return _("no bank rate") if interest is None else interest

    rows: list[list[Cell]] = [
        [debt.reference, debt.issued, debt.due, debt.days_overdue, debt.amount, known(debt.interest)]
        for debt in letter.debts
    ]
    debts = Report(
        _("Overdue debts as of %(day)s") % {"day": written(letter.as_of)},
        [_("Reference"), _("Issued"), _("Due"), _("Days overdue"), _("Overdue"), _("Interest not yet billed")],
        [*rows, [_("Total"), None, None, None, letter.overdue, known(letter.interest)]],
        " ".join(_left_out(snapshot, letter.suspended, letter.planned)),
    )
    return [debts, guarantees_report(letter.guarantees)] if letter.guarantees else [debts]


def demand_pdf(snapshot: Snapshot, letter: Demand) -> bytes:
    """In the active language."""
    regime = regime_of(snapshot)
    heading = blank_invoice(snapshot, letter.agent, Month.of(letter.dated), letter.dated)
    facts = {"amount": money(letter.overdue, regime), "day": written(letter.as_of), "last": written(letter.deadline)}
    lead = [
        _("Dear Sirs,"),
        _("As of %(day)s, the debts below are overdue and unpaid. We require you to pay %(amount)s by %(last)s.")
        % facts,
        *_consequences(letter),
        _("If you have already paid, please send us the payment's date and reference."),
    ]
    quote = _("Quote %(number)s with your payment.") % {"number": ", ".join(debt.reference for debt in letter.debts)}
    return render_reports(
        demand_reports(snapshot, letter),
        title=_("Demand for payment"),
        subtitle=written(letter.dated),
        issuer=heading.issuer,
        dated=letter.dated,
        addressee=Addressee(letter.agent, heading.customer),
        total=Labelled(_("Total to pay"), facts["amount"], _("Pay by %(day)s") % {"day": facts["last"]}),
        marks=[demonstration_notice()] if heading.demonstration else [],
        lead=lead,
        remarks=[
            Labelled(_("How to pay"), "\n".join(filter(None, [heading.payment_instructions, quote]))),
            Labelled(_("Yours faithfully,"), f"\n\n\n{heading.issuer.name}"),
        ],
    )


def _consequences(letter: Demand) -> Iterator[str]:
    for number in letter.broken_plans:
        text = _("An instalment of payment plan %(number)s was missed, so its debts count from their own due dates.")
        yield text % {"number": number}
    yield cited(
        _("Late interest is not in that total. A later invoice will carry what accrues until you pay."), "interest"
    )
    if any(not held.expired for held in letter.guarantees):
        yield _("What is unpaid after the deadline may be set against your guarantees.")
