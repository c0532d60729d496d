"""Each taxed line keeps its own tax, and the document bills their sum as one more line for each rate."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from billing.documents.content import Line, LineTax, Source
from billing.documents.models import Document
from billing.documents.queries import first_of_family
from billing.sales_tax.rates import SalesTaxSet
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.charges import SALES_TAX
from tariffs.money import ZERO, cents
from tariffs.refusal import Refusal
from tariffs.sales_tax import sales_tax
from tariffs.terms import Terms


def taxed(snapshot: Snapshot, lines: Iterable[Line], issued: date, corrected: Document | None = None) -> list[Line]:
    """A note follows the rates of its invoice, so it never gives back a tax that was not billed."""
    if corrected:
        first = first_of_family(corrected)
        earlier = ("earlier", first.as_of, first.rules_version)
        snapshot, issued = snapshot.keep(earlier, lambda: Snapshot.of(first)), first.issued
    return [_taxed_at(line, _percent(snapshot, line, issued)) for line in lines]


def with_tax_lines(lines: Sequence[Line], period: str) -> tuple[Line, ...]:
    sums: defaultdict[int, Decimal] = defaultdict(lambda: ZERO)
    for line in lines:
        if line.tax:
            sums[line.tax.percent] += line.tax.amount
    tax_lines = (
        Line(
            source=Source.TAX,
            charge=SALES_TAX,
            period=period,
            rate=Decimal(percent).scaleb(-2),
            amount=amount,
            income={SALES_TAX: amount},
        )
        for percent, amount in sorted(sums.items())
        if amount
    )
    return (*lines, *tax_lines)


def percent_of(tax_line: Line) -> int:
    return int(100 * (tax_line.rate or 0))


def tax_within(gross: Decimal, percent: int) -> Decimal:
    return cents(Fraction(gross) * percent / (100 + percent))


def tax_terms(line: Line, percent: int) -> Terms:
    return sales_tax(line.amount, percent, line.billed_before.amount if line.billed_before else ZERO)


def _taxed_at(line: Line, percent: int) -> Line:
    return replace(line, tax=LineTax(percent=percent, amount=tax_terms(line, percent).decimal)) if percent else line


def _percent(snapshot: Snapshot, line: Line, issued: date) -> int:
    if line.source != Source.TRUE_UP:
        return _set_for(snapshot, line.charge, issued) or 0
    regime = regime_of(snapshot)
    day = regime.calendar.last_day(int(line.period))
    if (own := _set_for(snapshot, line.charge, day)) is not None:
        return own
    followed = {_set_for(snapshot, monthly, day) or 0 for monthly in regime.charges[line.charge].settles}
    if len(followed) > 1:
        cause = _("%(charge)s settles charges with different sales tax. Give it a sales tax of its own for %(day)s.")
        raise Refusal(cause % {"charge": line.charge, "day": day})
    return max(followed, default=0)


def _set_for(snapshot: Snapshot, charge: str, day: date) -> int | None:
    rows = snapshot.by_subject(SalesTaxSet).get(charge, ())
    return next((int(row.tax_percent) for row in reversed(rows) if row.since is None or row.since <= day), None)
