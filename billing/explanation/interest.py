"""An interest line: the late principal, its days and their rates, less what was billed before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from billing import parameters
from billing.claims.models import Claim
from billing.documents.content import Line
from billing.explanation.inquiry import Billed, Inquiry, Working, billed_reports, billed_total
from billing.receivables.accounts import account_of
from billing.receivables.interest import accrual_of, debts_on, interest_billed, interest_rules
from billing.receivables.plan_tables import PaymentPlanAgreed, PaymentPlanEnded, waivers_of
from billing.receivables.successions import AgentSucceeded
from billing.receivables.tables import (
    BalanceOpened,
    DebtWrittenOff,
    GuaranteeUsed,
    Movement,
    PaymentReceived,
    PaymentReversed,
)
from settlement.protocol.explanation import Step, figure, rounded
from settlement.register.tables import IndexPublished, Series
from settlement.reports.report import Cell, Report, written
from tariffs.calendar import ONE_DAY
from tariffs.collection.allocation import Item
from tariffs.collection.interest import DAYS_IN_YEAR, HALF_YEAR, Accrual, RatedStretch
from tariffs.money import round_half_up


@dataclass(frozen=True)
class InterestFigures:
    # None once the debt was cancelled or credited away.
    item: Item | None
    accrual: Accrual
    billed: Sequence[Billed]


def interest_figures(inquiry: Inquiry, line: Line) -> InterestFigures:
    snapshot, day, reference = inquiry.snapshot, inquiry.document.issued, line.corrects or ""
    account = account_of(snapshot, inquiry.document.agent)
    items, billed = snapshot.keep(
        ("interest of", account.agent, day), lambda: (debts_on(account, day), interest_billed(account, day))
    )
    item = items.get(reference)
    return InterestFigures(item, accrual_of(snapshot, item, day), billed.get(reference, ()))


def interest_line(inquiry: Inquiry, line: Line) -> Working:
    figures = interest_figures(inquiry, line)
    accrual, billed = figures.accrual, billed_total(figures.billed)
    steps = [_debt(inquiry, line, figures.item)]
    if accrual.terms:
        steps += [_rates(accrual.terms), _accrued(inquiry, accrual)]
    sentence = _("The line is all that had accrued by %(day)s, less the interest billed before on the same debt.")
    sentence %= {"day": written(inquiry.document.issued)}
    formula = inquiry.difference(accrual.amount, billed)
    steps.append(Step(_("Amount"), [sentence], formula, billed_reports(figures.billed)))
    return Working(steps, accrual.amount - billed, set(_positions(inquiry, line, figures)))


def _debt(inquiry: Inquiry, line: Line, item: Item | None) -> Step:
    if item is None:
        sentence = _("%(reference)s was cancelled or credited in full, so it bears no interest.")
        return Step(_("Principal"), [sentence % {"reference": line.corrects}])
    debt = item.debt
    facts = {
        "reference": debt.reference,
        "issued": written(debt.issued),
        "due": written(debt.due),
        "principal": inquiry.money(debt.principal),
        "days": interest_rules(inquiry.snapshot, debt.issued).late_from_day,
    }
    sentences = [
        _(
            "%(reference)s was issued on %(issued)s and fell due on %(due)s. Without interest, and less its credit "
            "notes, it is %(principal)s."
        )
        % facts,
        _(
            "A part that is paid, or still open, %(days)d or more days after the issue date bears interest for each "
            "day after the due date."
        )
        % facts,
    ]
    if debt.suspensions:
        sentences.append(_("An amount that a claim suspends bears no interest while it is suspended."))
    for waiver in waivers_of(inquiry.snapshot, debt.reference):
        if waiver.start < inquiry.document.issued:
            span = {"number": waiver.plan, "first": written(waiver.start + ONE_DAY), "last": written(waiver.end)}
            sentences.append(_("Payment plan %(number)s waives its interest from %(first)s to %(last)s.") % span)
    sentences += _passed_or_written_off(inquiry, item)
    rows: list[list[Cell]] = [
        [paid.credit, paid.day, (paid.day - debt.issued).days, paid.principal]
        for paid in item.applied
        if paid.principal
    ]
    if item.open_principal:
        day = inquiry.document.issued
        rows.append([_("Still open"), day, (day - debt.issued).days, item.open_principal])
    headers = [_("Payment"), _("Date"), _("Days from issue"), _("Principal")]
    return Step(_("Principal"), sentences, tables=[Report(_("How it was paid"), headers, rows)] if rows else [])


def _passed_or_written_off(inquiry: Inquiry, item: Item) -> Iterator[str]:
    account = account_of(inquiry.snapshot, inquiry.document.agent)
    if len(owed_by := account.holders_of(item.debt.reference, inquiry.document.issued)) > 1:
        sentence = _("It was first owed by %(agent)s, and passed by succession. Its interest runs without a break.")
        yield sentence % {"agent": owed_by[0]}
    for part in (part for part in item.written_off if part.principal):
        facts = {"reference": part.credit, "amount": inquiry.money(part.principal), "day": written(part.day)}
        if part.day > item.debt.due:
            yield _("%(reference)s wrote off %(amount)s of it, which bears no interest after %(day)s.") % facts
        else:
            yield _("%(reference)s wrote off %(amount)s of it, which bears no interest.") % facts


def _rates(stretches: Sequence[RatedStretch]) -> Step:
    sentence = _("A day's yearly rate is the mean of the six bank rates of the half-year before it, plus the margin.")
    sentences = [sentence]
    if any(each.stretch.fallback for each in stretches):
        sentences.append(_("Some were not loaded, so another half-year stands in. Loading them re-prices those days."))
    halves = {each.stretch.rates_of: each for each in stretches}
    formulas = (
        f"{half} – {half.shift(HALF_YEAR - 1)}: ({' + '.join(map(figure, each.bank_rates.values()))})"
        f" / {HALF_YEAR} + {figure(each.margin)} = {figure(each.percent)}%"
        for half, each in halves.items()
    )
    return Step(_("Interest rate"), sentences, "; ".join(formulas))


def _accrued(inquiry: Inquiry, accrual: Accrual) -> Step:
    stretches, exact = accrual.terms, accrual.exact
    rows: list[list[Cell]] = [
        [s.first, s.last, s.days, s.principal, s.percent, round_half_up(each.interest, 6)]
        for each in stretches
        for s in [each.stretch]
    ]
    headers = [_("From"), _("To"), _("Days"), _("Principal"), _("Yearly rate (%)"), _("Interest")]
    table = Report(_("Principal, days and rates"), headers, [*rows, [_("Total"), *[None] * 4, round_half_up(exact, 6)]])
    terms = " + ".join(
        f"{written(each.stretch.principal)} × {figure(each.percent)}% × {each.stretch.days} / {DAYS_IN_YEAR}"
        for each in stretches
    )
    formula = f"{terms} = {rounded(exact, accrual.amount, inquiry.regime.currency_symbol)}"
    return Step(_("Accrued interest"), [_("It is simple interest, added up and then rounded once.")], formula, [table])


def _positions(inquiry: Inquiry, line: Line, figures: InterestFigures) -> Iterator[int]:
    snapshot, item = inquiry.snapshot, figures.item
    account = account_of(snapshot, inquiry.document.agent)
    named = {line.corrects, *(paid.credit for paid in ((*item.applied, *item.written_off) if item else ()))}
    undone = {reversal.reference for reversal in account.reversals}
    named.update(row.reference for row in account.payments if row.reference in undone and row.invoice in named | {None})
    owed_by = account.holders_of(line.corrects or "", inquiry.document.issued)
    documents = (document for each in account.linked for document in each.documents)
    yield from (d.position for d in documents if d.number in named or d.corrects == line.corrects)
    yield from (at for row, at in snapshot.positions(AgentSucceeded).items() if row.agent in owed_by[:-1])
    yield from (document.position for document, _line in figures.billed)
    kinds: tuple[type[Movement], ...] = (BalanceOpened, PaymentReceived, PaymentReversed, GuaranteeUsed, DebtWrittenOff)
    for kind in kinds:
        yield from (at for r, at in snapshot.positions(kind).items() if r.agent in owed_by and r.reference in named)
    months = {month for each in figures.accrual.terms for month in each.bank_rates}
    bank_rates = snapshot.by_subject(IndexPublished).get(Series.BANK_RATE, ())
    yield from (snapshot.positions(IndexPublished)[row] for row in bank_rates if row.month in months)
    if item is None:
        return
    plans = {waiver.plan for waiver in waivers_of(snapshot, item.debt.reference)}
    for plan_kind in (PaymentPlanAgreed, PaymentPlanEnded) if plans else ():
        yield from (at for row, at in snapshot.positions(plan_kind).items() if row.number in plans)
    settings = (
        each.row(snapshot, item.debt.issued) for each in (parameters.INTEREST_FROM_DAY, parameters.INTEREST_MARGIN)
    )
    yield from (snapshot.positions(type(row))[row] for row in settings if row)
    for claim in Claim.objects.filter(document=line.corrects) if line.corrects in account.claims else ():
        later = (*claim.history.rulings, *filter(None, [claim.history.resolution]))
        yield from (at for at in (claim.position, *(at for at, _event in later)) if at <= snapshot.position)
