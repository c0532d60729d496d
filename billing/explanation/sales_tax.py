"""A sales tax line: the sum of the tax that each other line bears."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Line, LineTax, Source
from billing.documents.queries import first_of_family
from billing.explanation.inquiry import Inquiry, Working
from billing.sales_tax.lines import percent_of, tax_terms
from billing.sales_tax.rates import SalesTaxSet
from settlement.equations import money_equation
from settlement.protocol.explanation import Step, added
from settlement.reports.report import Cell, Report
from tariffs.money import total
from tariffs.terms import Terms, money_term


@dataclass(frozen=True)
class TaxedLine:
    number: int
    line: Line
    terms: Terms

    @property
    def tax(self) -> Decimal:
        return self.terms.decimal


def taxed_lines(inquiry: Inquiry, line: Line) -> list[TaxedLine]:
    """The lines whose tax this tax line bills."""
    return [
        TaxedLine(
            number,
            each,
            _terms(each, each.tax),
        )
        for number, each in enumerate(inquiry.document.content.lines, 1)
        if each.tax and each.tax.percent == percent_of(line)
    ]


def tax_line(inquiry: Inquiry, line: Line) -> Working:
    taxed, charges, percent = taxed_lines(inquiry, line), inquiry.regime.charges, percent_of(line)
    rows: list[list[Cell]] = [[str(t.number), _(charges[t.line.charge].label), t.line.amount, t.tax] for t in taxed]
    table = Report(_("Sales tax"), [_("Line"), _("Charge"), _("Taxed amount"), _("Sales tax")], rows)
    sentence = _("These lines bear %(percent)d%% of sales tax.") % {"percent": percent}
    amount = total(each.tax for each in taxed)
    steps = [
        Step(_("Sales tax"), [sentence, _("The tax is rounded line by line.")], tables=[table]),
        *map(_tax_step, taxed),
        Step(_("Amount"), formula=f"{added([each.tax for each in taxed], 2)} = {inquiry.money(amount)}"),
    ]
    # A note follows the rates of its invoice.
    rates = inquiry.at(first_of_family(inquiry.document)).positions(SalesTaxSet)
    codes = {code for each in taxed for code in (each.line.charge, *charges[each.line.charge].settles)}
    return Working(
        steps, amount, [at for row, at in rates.items() if row.charge in codes and row.tax_percent == percent]
    )


def _terms(line: Line, tax: LineTax) -> Terms:
    """An award's tax is within what was decided."""
    return money_term(tax.amount) if line.source == Source.CLAIM else tax_terms(line, tax.percent)


def _tax_step(taxed: TaxedLine) -> Step:
    sentences = []
    if taxed.line.source == Source.CLAIM:
        sentences.append(_("An award includes its sales tax."))
    elif taxed.line.billed_before and taxed.line.billed_before.amount:
        sentences.append(_("A difference bears the tax on what is due now, less the tax on what was billed before."))
    return Step(_("Tax on line %(line)d") % {"line": taxed.number}, sentences, money_equation(taxed.terms))
