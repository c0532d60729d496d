"""Billed, collected and overdue, by month. It reads the accounts that the home page has already loaded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.delivery.queries import Overdue
from billing.receivables.accounts import Account, accounts_at
from peaje.web.kit.page import Key, Panel, Picture, Section
from peaje.web.pictures.axes import category_axis, value_axis
from peaje.web.pictures.chart import Chart, Part
from peaje.web.pictures.words import month_name
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, shown
from tariffs.calendar import Month
from tariffs.money import ZERO, total

MONTHS_SHOWN = 12
COLOURS = ("picture-complete", "picture-metered", "picture-partial")


def money_at_a_glance(snapshot: Snapshot, day: date, overdue: Mapping[str, Sequence[Overdue]]) -> list[Section]:
    """Up to the latest month in which money moved. Nothing, until some has."""
    accounts, symbol = accounts_at(snapshot).values(), regime_of(snapshot).currency_symbol
    series = {
        _("Billed"): _by_month(((each.issued, each.total) for held in accounts for each in held.documents), day),
        _("Collected"): _by_month((each for held in accounts for each in _collected(held)), day),
        _("Overdue"): _by_month(((each.due, each.amount) for debts in overdue.values() for each in debts), day),
    }
    if not (active := {month for sums in series.values() for month in sums}):
        return []
    months = [month for back in range(1 - MONTHS_SHOWN, 1) if (month := max(active).shift(back)) >= min(active)]
    rows: list[list[Cell]] = [[m, *(Amount(sums.get(m, ZERO), symbol) for sums in series.values())] for m in months]
    if min(active) < months[0]:
        earlier = (total(amount for m, amount in sums.items() if m < months[0]) for sums in series.values())
        rows.insert(0, [_("Earlier months"), *(Amount(amount, symbol) for amount in earlier)])
    rows.append([_("Total"), *(Amount(total(sums.values()), symbol) for sums in series.values())])
    picture = Picture(
        title=_("The money at a glance"),
        panels=[_panel(series, months, symbol)],
        note=_(
            "Documents count in the month of their date, and money in the month in which it came, less reversals and "
            "refunds. Overdue is what is unpaid today, in the month in which it fell due."
        ),
        figures=Report(_("Figures"), [_("Month"), *series], rows),
        totals=[-1],
    )
    return [picture]


def _collected(account: Account) -> Iterator[tuple[date, Decimal]]:
    yield from ((row.day, row.amount) for row in account.payments)
    yield from ((row.day, row.amount) for row in account.set_offs if not row.returned)
    yield from ((row.day, -row.amount) for row in account.reversals)
    yield from ((row.day, -row.amount) for row in account.refunds)


def _by_month(amounts: Iterable[tuple[date, Decimal]], until: date) -> dict[Month, Decimal]:
    sums: defaultdict[date, Decimal] = defaultdict(lambda: ZERO)
    for day, amount in amounts:
        if day <= until:
            sums[day.replace(day=1)] += amount
    return {Month.of(first): amount for first, amount in sums.items()}


def _panel(series: Mapping[str, Mapping[Month, Decimal]], months: Sequence[Month], symbol: str) -> Panel:
    values = [float(sums.get(month, ZERO)) for sums in series.values() for month in months]
    names = [month_name(month, short=True) for month in months]
    chart = Chart(category_axis(names, ""), value_axis(values, symbol, steps=4), height=220)
    colours = dict(zip(series, COLOURS, strict=True))
    for index, month in enumerate(months):
        amounts = {label: sums.get(month, ZERO) for label, sums in series.items()}
        stacks = [
            [Part(float(amount), colours[label], f"{names[index]}\n{label}\n{shown(Amount(amount, symbol))}")]
            for label, amount in amounts.items()
        ]
        chart.bars(index, stacks)
    return Panel(chart.drawn(_("The money at a glance")), [Key(label, css) for label, css in colours.items()])
