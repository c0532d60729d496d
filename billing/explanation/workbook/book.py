"""Each line as what is due now less what was billed before, beside the amount that was issued."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Line, Source
from billing.documents.models import Document
from billing.explanation.inquiry import Billed, Inquiry
from billing.explanation.interest import interest_figures
from billing.explanation.own_charges import billed_before
from billing.explanation.sales_tax import taxed_lines
from billing.explanation.true_ups import true_up_figures
from billing.explanation.workbook.inputs import Inputs
from billing.explanation.workbook.rounding import cents_text, priced, to_cents
from billing.explanation.workbook.sheet import Sheet
from settlement.protocol.explanation import Term
from settlement.reports.formula import Formula
from settlement.reports.report import Cell, written
from settlement.reports.workbook import reports_workbook
from tariffs.collection.interest import DAYS_IN_YEAR, HALF_YEAR
from tariffs.money import ZERO, round_half_up, total


def document_workbook(document: Document) -> bytes:
    """An .xlsx file (`settlement.reports.workbook.CONTENT_TYPE`) that holds nothing of another agent."""
    reports = [sheet.report() for sheet in _Book(Inquiry(document, for_agent=True)).sheets() if sheet.rows]
    return reports_workbook(reports, title=document.number, author=document.content.issuer.name, dated=document.issued)


@dataclass(frozen=True)
class _Sides:
    due: Decimal
    billed: Decimal | None = None
    quantity: Formula | None = None
    rate: Formula | None = None


class _Book:
    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, self.inputs = inquiry, Inputs(inquiry)
        document, pricing = inquiry.document, [_("Quantity"), _("Unit"), _("Rate")]
        heading = [
            document.content.kind.label,
            document.content.customer.name,
            document.month,
            written(document.issued),
        ]
        self.lines = Sheet(
            document.number,
            [
                *(_("Line"), _("Charge"), _("Subject"), *pricing, _("Due now"), _("Billed before")),
                *(_("Recomputed"), _("As issued"), _("Difference")),
            ],
            " · ".join([*heading, inquiry.regime.currency_symbol, *filter(None, [document.content.reason])]),
        )
        self.billed = Sheet(_("Billed before"), [_("Line"), _("Billed in"), *pricing, _("Amount")])
        self.rebilled = Sheet(
            _("True-up"),
            [_("Line"), _("Month"), _("Point"), _("Charge"), *pricing, _("Amount")],
            _("Each month is billed again at the final rates, with the measured peak in place of the declared one."),
        )
        self.interest = Sheet(
            _("Interest"),
            [_("Line"), _("From"), _("To"), _("Days"), _("Principal"), _("Yearly rate (%)"), _("Interest")],
        )
        self.tax = Sheet(_("Sales tax"), [_("Line"), _("Billed before"), _("Amount"), _("Rate"), _("Sales tax")])

    def sheets(self) -> list[Sheet]:
        for number, line in enumerate(self.inquiry.document.content.lines, 1):
            self._add_line(number, line)
        rows = range(len(self.lines.rows))
        self.lines.add(_("Total"), *[None] * 7, *(_sum(self.lines, column, rows) for column in "IJK"))
        inputs = [self.inputs.readings, self.inputs.rates, self.inputs.terms]
        return [self.lines, *inputs, self.rebilled, self.interest, self.billed, self.tax]

    def _add_line(self, number: int, line: Line) -> None:
        sides = self._sides(number, line)
        due, billed, recomputed, issued = self.lines.here("GHIJ")
        amount = sides.due - (sides.billed or ZERO)
        subject = " · ".join(filter(None, [line.point, line.asset])) or line.corrects or line.period
        self.lines.add(
            *(number, self._label(line.charge), subject, sides.quantity, line.unit if sides.quantity else None),
            *(sides.rate, sides.due, sides.billed),
            Formula(f"ROUND({due}-{billed},2)", amount),
            line.amount,
            Formula(f"ROUND({recomputed}-{issued},2)", amount - line.amount),
        )

    def _sides(self, number: int, line: Line) -> _Sides:
        if self.inquiry.document.cancels:
            cancelled = self.inquiry.of_cancelled.document
            return _Sides(ZERO, self._billed(number, [(cancelled, cancelled.content.lines[number - 1])]))
        if line.source == Source.MONTH:
            return self._own_charge(number, line)
        if line.source == Source.TRUE_UP:
            return self._true_up(number, line)
        if line.source == Source.INTEREST:
            return self._interest(number, line)
        if line.source == Source.TAX:
            return self._tax(line)
        # Someone decided it.
        return _Sides(line.amount)

    def _own_charge(self, number: int, line: Line) -> _Sides:
        answer, point = self.inquiry.charge(line), line.point or ""
        billed = self._billed(number, billed_before(self.inquiry, line))
        if recipe := answer.recipe:
            quantity, rate = self.inputs.quantity(point, recipe.quantity), self.inputs.rate(recipe.rates)
            quantity_cell, rate_cell = self.lines.here("DF")
            return _Sides(priced(quantity_cell, rate_cell, quantity, rate), billed, quantity, rate)
        subject = " · ".join(filter(None, [point, line.asset]))
        return _Sides(self.inputs.formula(subject, answer.amount) if answer.amount else ZERO, billed)

    def _true_up(self, number: int, line: Line) -> _Sides:
        figures, rows = true_up_figures(self.inquiry, line), []
        for month, each in figures.answer.rebilled:
            amount = _line_amount(self.rebilled.here("EG"), each.quantity, each.rate, each.amount)
            label = self._label(each.charge)
            rows.append(
                self.rebilled.add(number, month, each.point, label, each.quantity, each.unit, each.rate, amount)
            )
        due = _sum(self.rebilled, "H", rows) if rows else figures.credit
        if figures.answer.share:
            due = self.inputs.formula(f"{self._label(line.charge)} {line.period}", figures.answer.share)
        months = [self.billed.add(number, month, None, None, None, amount) for month, amount in figures.billed.items()]
        for agent, amount in figures.inherited.items():
            label = _("Less what was left to bill to %(agent)s") % {"agent": agent}
            months.append(self.billed.add(number, label, None, None, None, -amount))
        return _Sides(due, self._billed(number, figures.carried, months))

    def _interest(self, number: int, line: Line) -> _Sides:
        figures, rows = interest_figures(self.inquiry, line), []
        for each in figures.accrual.terms:
            stretch, (first, last, days, principal, percent) = each.stretch, self.interest.here("BCDEF")
            bank = self.inputs.term_span(_("Bank rate (%)"), [Term(*rate) for rate in each.bank_rates.items()])
            margin = self.inputs.term(_("Late interest"), Term(_("Margin (points)"), each.margin))
            cells: list[Cell] = [
                Formula(f"{last}-{first}+1", Decimal(stretch.days)),
                stretch.principal,
                Formula(f"SUM({bank})/{HALF_YEAR}+{margin}", round_half_up(each.percent, 8)),
                Formula(f"{principal}*{percent}/100*{days}/{DAYS_IN_YEAR}", round_half_up(each.interest, 8)),
            ]
            rows.append(self.interest.add(number, stretch.first, stretch.last, *cells))
        due = to_cents(f"SUM({self.interest.span('G', rows)})", figures.accrual.exact) if rows else ZERO
        return _Sides(due, self._billed(number, figures.billed))

    def _tax(self, line: Line) -> _Sides:
        rows = []
        for each in taxed_lines(self.inquiry, line):
            before, amount, rate = self.tax.here("BCD")
            row, was = each.number - 1, each.line.billed_before
            billed = Formula(self.lines.cell("H", row), was.amount) if was else ZERO
            now, then = (cents_text(text) for text in (f"({before}+{amount})*{rate}", f"{before}*{rate}"))
            tax = each.tax if each.line.source == Source.CLAIM else Formula(f"{now}-{then}", each.tax)
            taxed = Formula(self.lines.cell("I", row), each.line.amount)
            rows.append(self.tax.add(each.number, billed, taxed, line.rate, tax))
        return _Sides(_sum(self.tax, "E", rows))

    def _billed(self, number: int, billed: Iterable[Billed], rows_so_far: Sequence[int] = ()) -> Formula | None:
        rows = list(rows_so_far)
        for document, line in billed:
            amount = _line_amount(self.billed.here("CE"), line.quantity, line.rate, line.amount)
            unit = line.unit if line.quantity else None
            rows.append(self.billed.add(number, document.number, line.quantity, unit, line.rate, amount))
        return _sum(self.billed, "F", rows) if rows else None

    def _label(self, charge: str) -> str:
        return _(self.inquiry.regime.charges[charge].label)


def _line_amount(cells: Sequence[str], quantity: Decimal | None, rate: Decimal | None, amount: Decimal) -> Decimal:
    return amount if quantity is None or rate is None else priced(cells[0], cells[1], quantity, rate)


def _sum(sheet: Sheet, column: str, rows: Sequence[int]) -> Formula:
    cells = (sheet.rows[row][ord(column) - ord("A")] for row in rows)
    return Formula(f"ROUND(SUM({sheet.span(column, rows)}),2)", total(c for c in cells if isinstance(c, Decimal)))
