"""The sheets of readings, rates and other figures, and the formulas that read them."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from billing.explanation.inquiry import Inquiry
from billing.explanation.workbook.rounding import cents_text
from billing.explanation.workbook.sheet import Sheet
from settlement.equations import needs_brackets
from settlement.metering.month_readings import month_readings
from settlement.protocol.explanation import EnergyRecipe, Term
from settlement.rates.in_force import rates_in_force
from settlement.reports.formula import Formula
from settlement.reports.report import trimmed
from tariffs.charges import Rate
from tariffs.money import mwh, plain, round_half_up, round_rate, total, whole_wh
from tariffs.terms import Operation, Terms

# All that a float can hold of a factor near 1.
FACTOR_PLACES = 15
OPERATORS = {Operation.ADD: "+", Operation.SUBTRACT: "-", Operation.MULTIPLY: "*", Operation.DIVIDE: "/"}


class Inputs:
    """Each sheet takes only what a formula asks for, so a line of another kind leaves it empty."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry = inquiry
        note = _("kWh in each clock hour, as they stood when the document was calculated.")
        self.readings = Sheet(_("Readings"), [_("Day"), _("Hour")], note)
        place = _("Zone") if inquiry.regime.wording.has_zones else _("Point")
        self.rates = Sheet(_("Rates"), [_("Charge"), _("Side"), place, _("Rate"), _("Unit")])
        self.terms = Sheet(_("Figures"), [_("Subject"), _("Term"), _("Value")])
        self._term_rows: dict[tuple[str, Term], int] = {}
        self._rate_rows: dict[Rate, int] = {}
        self._columns: dict[str, str] = {}

    def term(self, subject: str, term: Term) -> str:
        return self.terms.cell("C", self._term_row(subject, term))

    def term_span(self, subject: str, terms: Sequence[Term]) -> str:
        """For figures that are always asked for together."""
        return self.terms.span("C", [self._term_row(subject, term) for term in terms])

    def _term_row(self, subject: str, term: Term) -> int:
        if (subject, term) not in self._term_rows:
            self._term_rows[subject, term] = self.terms.add(subject, term.label, _in_a_cell(term.value))
        return self._term_rows[subject, term]

    def formula(self, subject: str, terms: Terms) -> Formula:
        """A rule's terms, with each named figure in a cell of its own."""
        return Formula(self._text(subject, terms), terms.decimal)

    def _text(self, subject: str, terms: Terms) -> str:
        if terms.operation is None:
            if not terms.label:
                return plain(_in_a_cell(terms.value))
            label = _(terms.label)
            return self.term(subject, Term(label if terms.unit in label else f"{label} ({terms.unit})", terms.value))
        texts = [self._text(subject, each) for each in terms.operands]
        if terms.operation == Operation.ROUND:
            return cents_text(texts[0]) if terms.places == 2 else f"ROUND({texts[0]},{terms.places})"
        if terms.operation == Operation.AT_LEAST_ZERO:
            return f"MAX({texts[0]},0)"
        if terms.operation == Operation.PERCENT:
            return f"({texts[0]}/100)"
        return OPERATORS[terms.operation].join(
            f"({text})" if needs_brackets(terms.operation, each.operation, on_right=bool(index)) else text
            for index, (text, each) in enumerate(zip(texts, terms.operands, strict=True))
        )

    def rate(self, rates: Sequence[Rate]) -> Formula:
        if not self._rate_rows:
            self._list_rates()
        text = "+".join(self.rates.cell("D", self._rate_rows[rate]) for rate in rates)
        return Formula(text, round_rate(total(rate.rate for rate in rates)))

    def _list_rates(self) -> None:
        regime = self.inquiry.regime
        in_force = rates_in_force(self.inquiry.snapshot, regime.calendar.year_of(self.inquiry.document.month))
        assert in_force, "a line was priced on them"
        self.rates.note = _("The rates of tariff year %(year)d: %(reference)s.") % vars(in_force)
        if in_force.provisional:
            self.rates.note += " " + _("It is billed on provisional rates.")
        billed = {line.point for line in self.inquiry.document.content.lines}
        for rate in in_force.rates:
            if rate.point and rate.point not in billed:
                continue
            charge = regime.charges[rate.charge]
            cells = (_(charge.label), _(rate.side.label), rate.point or rate.zone, round_rate(rate.rate))
            self._rate_rows[rate] = self.rates.add(
                *cells, "/".join(filter(None, [regime.currency_symbol, charge.unit]))
            )

    def quantity(self, point: str, recipe: EnergyRecipe | Terms) -> Formula:
        if isinstance(recipe, Terms):
            return self.formula(point, recipe if recipe.operation == Operation.ROUND else recipe.rounded(6))
        text, value = self._energy(point, recipe.free)
        if recipe.deducted:
            text = f"MAX({text}-{self.term(point, recipe.deducted)},0)"
            value = max(value - Fraction(recipe.deducted.value), Fraction(0))
        return Formula(f"ROUND({text},6)", round_half_up(value, 6))

    def _energy(self, point: str, free: Term | None) -> tuple[str, Fraction]:
        wh = month_readings(self.inquiry.snapshot, point, self.inquiry.document.month).wh
        hours = self._hours(point)
        if free is None:
            return f"SUM({hours})/1000", Fraction(mwh(int(wh.sum())))
        limit, above = f"{self.term(point, free)}*1000", np.maximum(wh - whole_wh(free.value), 0)
        return f"SUMPRODUCT(({hours}>{limit})*({hours}-{limit}))/1000", Fraction(mwh(int(above.sum())))

    def _hours(self, point: str) -> str:
        if point not in self._columns:
            readings = month_readings(self.inquiry.snapshot, point, self.inquiry.document.month)
            if not self.readings.rows:
                for day, hours in readings.hours_of.items():
                    for hour in range(hours.stop - hours.start):
                        self.readings.add(day, f"{self.inquiry.regime.calendar.moment(day, hour * 60):%H:%M}")
            self._columns[point] = self._add_column(f"{point} (kWh)", readings.wh)
            if readings.estimation:
                self._add_column(_("%(point)s, of which not read (kWh)") % {"point": point}, readings.stand_in_wh)
        return self.readings.span(self._columns[point], range(len(self.readings.rows)))

    def _add_column(self, header: str, wh: NDArray[np.int64]) -> str:
        from xlsxwriter.utility import xl_col_to_name

        self.readings.headers.append(header)
        for row, value in zip(self.readings.rows, wh.tolist(), strict=True):
            row.append(Decimal(value).scaleb(-3))
        return str(xl_col_to_name(len(self.readings.headers) - 1))


def _in_a_cell(value: Decimal | Fraction) -> Decimal:
    return value if isinstance(value, Decimal) else trimmed(round_half_up(value, FACTOR_PLACES)) or Decimal(0)
