"""What the planning tables share."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.register.columns import Day, Reference, Whole
from settlement.register.rows import Fault, Row
from tariffs.calendar import SATURDAY

UnitCode = Annotated[str, Reference(_("generating unit"), table="generating_units")]
Week = Annotated[date, Day(_("week"))]
WeekNumber = Whole(_("week of the year"), least=1, most=52)
BlockNumber = Whole(_("block"), least=1, most=5)


@dataclass(frozen=True, kw_only=True)
class PlanningRow(Row):
    """Only plans read it, so it makes no tariff or draft stale."""

    moves_money = False


def not_a_saturday(week: date) -> Iterator[Fault]:
    if week.weekday() != SATURDAY:
        yield "week", gettext("a week is named by the Saturday on which it starts")


def ends_too_soon(start: date, end: date | None) -> Iterator[Fault]:
    if end and end < start:
        yield "end", gettext("it ends before it starts")
