from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext, gettext_noop

from settlement.reports.report import Cell
from tariffs.money import Exact, round_half_up, total
from tariffs.uruguay.corrections import Corrections
from tariffs.uruguay.revenue import Substage

_SUBSTAGES = {
    Substage.LINES_500: gettext_noop("500 kV lines"),
    Substage.TRANSFORMATION_500: gettext_noop("500/150 kV transformation"),
    Substage.LINES_150: gettext_noop("150 kV lines"),
    Substage.TRANSFORMATION_150: gettext_noop("150/60/30 kV transformation"),
    Substage.CONNECTIONS: gettext_noop("Connections"),
}


def substage_label(substage: Substage) -> str:
    return gettext(_SUBSTAGES[substage])


def listed(corrections: Corrections) -> dict[str, Decimal]:
    return {
        **{f"CORRDD · {substage_label(substage)}": amount for substage, amount in corrections.performance.items()},
        gettext("CORRDEM · demand"): corrections.demand,
        gettext("CORRINY · injections"): corrections.injections,
        gettext("Tariff income, real less forecast"): corrections.tariff_income,
    }


def factor(value: Exact) -> Decimal:
    return round_half_up(value, 9)


def mw(value: Exact) -> Decimal:
    return round_half_up(value, 3)


def with_total(rows: Sequence[tuple[str, Sequence[Decimal]]]) -> list[list[Cell]]:
    sums = [total(column) for column in zip(*(amounts for _label, amounts in rows), strict=True)]
    return [[label, *amounts] for label, amounts in (*rows, (gettext("Total"), sums))]
