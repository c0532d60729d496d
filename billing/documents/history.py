"""What was billed before Peaje."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from billing.documents.queries import issued_months
from settlement.protocol.in_force import regime_of
from settlement.register.columns import CalendarMonth, ChargeCode, Money, Reference, quoted
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


@dataclass(frozen=True, kw_only=True)
class HistoryBilled(Row):
    """What the previous system billed. A true-up counts it; an agent's balance does not."""

    table = "billed_history"
    title = _("Billed history")
    key_fields = ("agent", "month", "charge")
    may_be_old = True

    agent: Annotated[str, Reference(_("agent"), table="agents")]
    month: Annotated[Month, CalendarMonth(_("month"))]
    charge: Annotated[str, ChargeCode(_("charge"))]
    amount: Annotated[Decimal, Money(_("amount"), least=None)]

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.month.first_day,)

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if self.charge not in (charges := regime_of(snapshot).charges):
            cause = gettext("%(value)s is not one of: %(options)s")
            yield "charge", cause % {"value": quoted(self.charge), "options": ", ".join(charges)}
        if self.month in issued_months(snapshot):
            yield "month", gettext("%(month)s was issued here, and would count twice") % {"month": self.month}
