"""A document's lines as tables: added up by charge, and in full."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.documents.content import Content, Line, Priced, Purpose, Source
from billing.pdf.parts import Cell, Column, Group, Sum, Table
from billing.pdf.wording import SEPARATOR, money
from billing.sales_tax.lines import percent_of
from settlement.metering.estimation.reports import estimation_text
from settlement.protocol.active import cited
from settlement.protocol.regime import PointDetails, Regime
from settlement.reports.report import marked, trimmed, written
from tariffs.collection.interest import Stretch
from tariffs.money import total

# A line with its place in the document, counted from 1, by which a claim names it.
Numbered = tuple[int, Line]
Tabulate = Callable[[Sequence[Numbered], Content, Regime], Table]

FALLBACK_MARK = "*"


def summary_table(content: Content, regime: Regime) -> Table:
    rows = [
        [Cell(_(charge.label)), Cell(written(total(amounts)))]
        for code, charge in regime.charges.items()
        if (amounts := [line.amount for line in content.lines if line.charge == code])
    ]
    return Table(
        title=_("Summary by charge"),
        columns=[Column(pgettext("invoice column", "Charge"), share=1), _money_column(_("Amount"), regime)],
        groups=[Group(rows=rows, sum=Sum(label=_("Total"), amount=money(content.total, regime)))],
    )


def detail_tables(content: Content, regime: Regime) -> Iterator[Table]:
    """Each sort of line needs its own columns. A line keeps its number whichever table it is in."""
    sorted_out: defaultdict[Tabulate, list[Numbered]] = defaultdict(list)
    for number, line in enumerate(content.lines, 1):
        sorted_out[_table_for(line, content)].append((number, line))
    for table, lines in sorted_out.items():
        yield table(lines, content, regime)
    if any(line.stretches for _number, line in sorted_out.get(_interest_table, ())):
        yield _stretch_table(sorted_out[_interest_table], regime)


def _table_for(line: Line, content: Content) -> Tabulate:
    if content.purpose == Purpose.CANCELLATION:
        return _difference_table
    match line.source:
        case Source.MONTH:
            return _priced_table if line.due_now is None else _difference_table
        case Source.TRUE_UP:
            return _true_up_table
        case Source.INTEREST:
            return _interest_table
        case Source.MANUAL | Source.CLAIM:
            return _decided_table
        case Source.TAX:
            return _tax_table


def _priced_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    most_places = max(_places(_quantity(line.quantity)) for _number, line in lines)

    def row(number: int, line: Line) -> list[Cell]:
        quantity = _quantity(line.quantity)
        return [
            *_naming_cells(number, line, content, regime),
            Cell(quantity, pad=most_places - _places(quantity)),
            Cell(line.unit or ""),
            Cell(_rate(line.rate)),
            Cell(written(line.amount)),
        ]

    return Table(
        title=_("Detail by point"),
        columns=[
            *_naming_columns(),
            Column(_("Quantity"), numeric=True),
            Column(_("Unit")),
            _money_column(pgettext("invoice column", "Rate"), regime),
            _money_column(_("Amount"), regime),
        ],
        groups=_by_point(lines, content, row),
    )


def _difference_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    def row(number: int, line: Line) -> list[Cell]:
        return [
            *_naming_cells(number, line, content, regime),
            _worked_out(line.billed_before, line.unit),
            _worked_out(line.due_now, line.unit),
            Cell(written(line.amount)),
        ]

    return Table(
        title=_("Lines cancelled") if content.purpose == Purpose.CANCELLATION else _("Corrections by point"),
        columns=[
            *_naming_columns(),
            _money_column(_("Billed before"), regime),
            _money_column(_("Corrected amount"), regime),
            _money_column(_("Difference"), regime),
        ],
        groups=_by_point(lines, content, row),
    )


def _true_up_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    def row(number: int, line: Line) -> list[Cell]:
        charge = regime.charges[line.charge]
        return [
            Cell(text) for text in (str(number), _(charge.label), charge.article, line.period, written(line.amount))
        ]

    return Table(
        title=_("True-up and credits"),
        columns=[*_naming_columns(), Column(_("Tariff year")), _money_column(_("Amount"), regime)],
        groups=[Group(rows=[row(*each) for each in lines], sum=_subtotal(lines))],
        note=_("A negative amount is in your favour. Your true-up statement shows each month, billed against due."),
    )


def _interest_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    def row(number: int, line: Line) -> list[Cell]:
        return [
            *_naming_cells(number, line, content, regime),
            _worked_out(line.due_now, None),
            _worked_out(line.billed_before, None),
            Cell(written(line.amount)),
        ]

    refunds = any(line.amount < 0 for _number, line in lines)
    return Table(
        title=_("Late interest"),
        columns=[
            *_naming_columns(),
            _money_column(_("Accrued"), regime),
            _money_column(_("Billed before"), regime),
            _money_column(_("Amount"), regime),
        ],
        groups=[Group(rows=[row(*each) for each in lines], sum=_subtotal(lines))],
        note=_("A negative amount gives back interest that was billed and is no longer due.") if refunds else "",
    )


def _stretch_table(lines: Sequence[Numbered], regime: Regime) -> Table:
    def row(stretch: Stretch) -> list[Cell]:
        half_year = f"{stretch.rates_of} – {stretch.rates_of.shift(5)}"
        return [
            Cell(f"{written(stretch.first)} – {written(stretch.last)}"),
            Cell(f"{half_year} {FALLBACK_MARK}" if stretch.fallback else half_year),
            *(Cell(written(figure)) for figure in (stretch.principal, stretch.days, stretch.percent)),
        ]

    notes = [cited(_("Interest = principal × rate × days / 365, added up and then rounded."), "interest")]
    if any(stretch.fallback for _number, line in lines for stretch in line.stretches):
        fallback = _(
            "A bank rate of the proper half-year is missing, so this earlier one stands in. "
            "A later invoice will settle any difference."
        )
        notes.append(f"{FALLBACK_MARK} {fallback}")
    return Table(
        title=_("Principal, days and rates"),
        columns=[
            Column(_("Period"), share=1),
            Column(_("Bank rates of"), share=1),
            _money_column(_("Principal"), regime),
            Column(_("Days"), numeric=True),
            Column(_("Yearly rate (%)"), numeric=True),
        ],
        groups=[
            Group(
                title=_("Document %(number)s") % {"number": line.corrects},
                detail=_("Invoice line %(line)d") % {"line": number},
                rows=[row(stretch) for stretch in line.stretches],
            )
            for number, line in lines
            if line.stretches
        ],
        note="\n".join(notes),
    )


def _decided_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    def row(number: int, line: Line) -> list[Cell]:
        return [*_naming_cells(number, line, content, regime), Cell(written(line.amount))]

    return Table(
        title=_("Detail"),
        columns=[*_naming_columns(), _money_column(_("Amount"), regime)],
        groups=_by_point(lines, content, row),
    )


def _tax_table(lines: Sequence[Numbered], content: Content, regime: Regime) -> Table:
    def row(number: int, line: Line) -> list[Cell]:
        percent = percent_of(line)
        base = total(each.amount for each in content.lines if each.tax and each.tax.percent == percent)
        label = _(regime.charges[line.charge].label)
        return [Cell(text) for text in (str(number), label, written(base), marked(f"{percent}%"), written(line.amount))]

    return Table(
        title=_("Sales tax"),
        columns=[
            *_naming_columns()[:2],
            _money_column(_("Taxed amount"), regime),
            Column(_("Tax rate"), numeric=True),
            _money_column(_("Amount"), regime),
        ],
        groups=[Group(rows=[row(*each) for each in lines], sum=_subtotal(lines))],
        note=_("The tax is rounded line by line."),
    )


def _by_point(lines: Sequence[Numbered], content: Content, row: Callable[[int, Line], list[Cell]]) -> list[Group]:
    details = {each.point: _described(each) for each in content.points}
    by_point: defaultdict[str, list[Numbered]] = defaultdict(list)
    for number, line in sorted(lines, key=lambda each: each[1].point is None):
        by_point[line.point or ""].append((number, line))
    no_point = _("Other charges and credits") if any(by_point) else ""
    return [
        Group(
            title=point or no_point,
            detail=details.get(point, ""),
            rows=[row(*each) for each in own],
            sum=_subtotal(own),
        )
        for point, own in by_point.items()
    ]


def _subtotal(lines: Sequence[Numbered]) -> Sum:
    return Sum(label=_("Subtotal"), amount=written(total(line.amount for _number, line in lines)))


def _described(point: PointDetails) -> str:
    facts = [_(point.kind), _("Node %(node)s") % {"node": point.node}]
    if point.zone is not None:
        facts.append(_("Zone %(zone)d") % {"zone": point.zone})
    if point.estimated:
        facts.append(estimation_text(point.estimated))
    return SEPARATOR.join(facts)


def _naming_columns() -> list[Column]:
    return [
        Column(pgettext("the number of a line", "No."), numeric=True),
        Column(pgettext("invoice column", "Charge"), share=1),
        Column(_("Article")),
    ]


def _naming_cells(number: int, line: Line, content: Content, regime: Regime) -> list[Cell]:
    """A line repeats its period and the document that it concerns only where the heading does not give them."""
    charge, facts = regime.charges[line.charge], []
    if line.asset:
        facts.append(_("Asset %(asset)s") % {"asset": line.asset})
    if line.period != content.month:
        facts.append(_("Period %(period)s") % {"period": line.period})
    if line.corrects not in (None, content.corrects):
        facts.append(_("Document %(number)s") % {"number": line.corrects})
    return [Cell(str(number)), Cell(_(charge.label), SEPARATOR.join(facts)), Cell(charge.article)]


def _money_column(title: str, regime: Regime) -> Column:
    return Column(f"{title} ({regime.currency_symbol})", numeric=True)


def _worked_out(priced: Priced | None, unit: str | None) -> Cell:
    if priced is None:
        return Cell("")
    if priced.quantity is None or priced.rate is None:
        return Cell(written(priced.amount))
    return Cell(written(priced.amount), f"{_quantity(priced.quantity)} {unit or ''} × {_rate(priced.rate)}")


def _quantity(value: Decimal | None) -> str:
    return written(trimmed(value, 2))


def _rate(value: Decimal | None) -> str:
    return written(trimmed(value, 6))


def _places(number: str) -> int:
    return len(number.partition(marked("."))[2])
