"""A true-up or a credit: what the approved run found due, less what was billed and carried before."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Line
from billing.documents.history import HistoryBilled
from billing.explanation.inquiry import Billed, Inquiry, Working, billed_reports, billed_total
from billing.invoicing.carried_lines import trued_up_for
from billing.receivables.accounts import account_of
from settlement.equations import money_equation
from settlement.protocol.explanation import Step, TrueUpAnswer, TrueUpQuestion
from settlement.reports.report import Cell, Report
from settlement.true_up.approved import approvals
from settlement.true_up.comparison import sum_of
from settlement.true_up.models import TrueUpApproval
from tariffs.calendar import Month
from tariffs.money import total


@dataclass(frozen=True, kw_only=True)
class TrueUpFigures:
    # The year's latest. Its run sets the whole year against what was billed, so it takes in any earlier one.
    approval: TrueUpApproval
    answer: TrueUpAnswer
    # By month, for the charges that are billed again.
    billed: dict[Month, Decimal]
    # An agent's part of a pool.
    credit: Decimal
    carried: Sequence[Billed]
    # What the year's approvals found for each agent that this one succeeded.
    inherited: dict[str, Decimal]

    def due_in(self, month: Month) -> Decimal:
        return total(line.amount for of_month, line in self.answer.rebilled if of_month == month)


def true_up_figures(inquiry: Inquiry, line: Line) -> TrueUpFigures:
    year, agent = int(line.period), inquiry.document.agent
    approval = [each for each in approvals(inquiry.snapshot) if each.year == year][-1]
    run = approval.run
    workings, comparison = inquiry.snapshot.keep(("true-up run", run.run), lambda: (run.workings(), run.comparison()))
    question = TrueUpQuestion(agent=agent, year=year, charge=line.charge, rates=run.rates, workings=workings)
    answer = inquiry.regime.explain_true_up(inquiry.at(run), question)
    billed = [owed for owed in comparison.billed if owed.agent == agent]
    months = {month for month, _line in answer.rebilled}
    months.update(owed.month for owed in billed if owed.month and owed.charge == line.charge)
    credit = sum_of((owed for owed in comparison.due if owed.agent == agent and not owed.month), line.charge)
    account = account_of(inquiry.snapshot, agent)
    agents = trued_up_for(inquiry.snapshot, account, year)
    found = [owed for each in approvals(inquiry.snapshot) if each.year == year for owed in each.run.amounts]
    parts = {other: sum_of((owed for owed in found if owed.agent == other), line.charge) for other in agents}
    return TrueUpFigures(
        approval=approval,
        answer=answer,
        billed={month: sum_of(billed, line.charge, month) for month in sorted(months)},
        credit=answer.share.decimal if answer.share else credit,
        carried=inquiry.carried_before(line, [d for d in account.linked_documents() if d.agent in agents]),
        inherited={other: amount for other, amount in parts.items() if amount and other != agent},
    )


def true_up_line(inquiry: Inquiry, line: Line) -> Working:
    figures = true_up_figures(inquiry, line)
    approval, answer = figures.approval, figures.answer
    opening = _("It comes from run %(run)d of the true-up of %(year)d, approved in %(reference)s.")
    facts = {"run": approval.run_id, "year": approval.year, "reference": approval.reference}
    steps = [Step(_("Approval"), [opening % facts]), *answer.steps]
    due = figures.credit + total(figures.due_in(month) - billed for month, billed in figures.billed.items())
    if figures.billed:
        steps.append(_by_month(inquiry, figures))
    if answer.share:
        formula = money_equation(answer.share, inquiry.regime.currency_symbol)
        sentence = _("The last cents go to the largest remainders, so that the agents' parts add up to the pool.")
        steps.append(Step(_("Credit"), [sentence], formula))
    if figures.inherited:
        sentence = _("It also takes the true-up of each agent that it succeeded.")
        table = Report(_("Successions"), [_("Agent"), _("Amount")], [[*row] for row in figures.inherited.items()])
        steps.append(Step(_("Succession"), [sentence], tables=[table]))
        due += total(figures.inherited.values())
    carried = billed_total(figures.carried)
    sentence = _("The line is what the true-up found for the year, less what earlier invoices carried of it.")
    steps.append(Step(_("Amount"), [sentence], inquiry.difference(due, carried), billed_reports(figures.carried)))
    return Working(steps, due - carried, {*answer.positions, *_positions(inquiry, figures)})


def _by_month(inquiry: Inquiry, figures: TrueUpFigures) -> Step:
    rows: list[list[Cell]] = [
        [month, figures.due_in(month), billed, figures.due_in(month) - billed]
        for month, billed in figures.billed.items()
    ]
    due, billed = total(map(figures.due_in, figures.billed)), total(figures.billed.values())
    headers = [_("Month"), _("At the final rates"), _("Billed"), _("Difference")]
    table = Report(_("Month by month"), headers, [*rows, [_("Total"), due, billed, due - billed]])
    sentence = _("What was billed counts invoices, their correcting notes and the previous system, paid or not.")
    return Step(_("Against what was billed"), [sentence], inquiry.difference(due, billed), [table])


def _positions(inquiry: Inquiry, figures: TrueUpFigures) -> list[int]:
    run, months = figures.approval.run, figures.billed
    history = inquiry.at(run).positions(HistoryBilled)
    return [
        *(run.position, figures.approval.position),
        *(document.position for document, _line in figures.carried),
        *(d.position for d in inquiry.earlier if d.month in months and d.own_charges and d.position <= run.as_of),
        *(at for row, at in history.items() if row.agent == inquiry.document.agent and row.month in months),
    ]
