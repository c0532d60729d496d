"""Income from the regional market. The true-up credits the company's, and billing pays other owners theirs."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.register.columns import CalendarMonth, Choice, Code, Money, Reference
from settlement.register.rows import Fault, Row
from tariffs.calendar import Month


class RegionalKind(StrEnum):
    INCOME = "income"
    PENALTY = "penalty"


@dataclass(frozen=True, kw_only=True)
class RegionalIncomeRecorded(Row):
    table = "regional_income"
    title = _("Regional market income")
    key_fields = ("reference",)

    reference: Annotated[str, Code(_("reference"))]
    month: Annotated[Month, CalendarMonth(_("month"))]
    kind: Annotated[RegionalKind, Choice(_("kind"), options=RegionalKind)]
    amount: Annotated[Decimal, Money(_("amount"), least=None)]
    owner: Annotated[str | None, Reference(_("owner"), table="agents")] = None

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.month.first_day,)

    def faults(self) -> Iterator[Fault]:
        if self.kind == RegionalKind.INCOME and self.amount < 0:
            yield "amount", gettext("a negative balance never reduces the credit, so load it with the kind penalty")

    @property
    def signed(self) -> Decimal:
        """A penalty is a loss, whichever sign it was written with."""
        return self.amount if self.kind == RegionalKind.INCOME else -abs(self.amount)
