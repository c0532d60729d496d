"""The table of each charge's sales tax."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.protocol.active import active_regime
from settlement.protocol.in_force import regime_of
from settlement.register.columns import ChargeCode, Day, Number, quoted
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.charges import CLAIM_AWARD, SALES_TAX


@dataclass(frozen=True, kw_only=True)
class SalesTaxSet(Row):
    table = "sales_tax"
    title = _("Sales tax")
    key_fields = ("charge", "since")

    charge: Annotated[str, ChargeCode(_("charge"))]
    since: Annotated[date | None, Day(_("from"), header="from")] = None
    tax_percent: Annotated[Decimal, Number(_("sales tax (%)"), most=100, places=0)]

    def faults(self) -> Iterator[Fault]:
        if (allowed := active_regime().sales_tax_percents) and self.tax_percent not in allowed:
            cause = gettext("%(value)s is not one of: %(options)s")
            yield "tax_percent", cause % {"value": self.tax_percent, "options": ", ".join(map(str, allowed))}

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        # An award takes the rate of what was claimed.
        charges = [code for code in regime_of(snapshot).charges if code not in (SALES_TAX, CLAIM_AWARD)]
        if self.charge not in charges:
            cause = gettext("%(value)s is not one of: %(options)s")
            yield "charge", cause % {"value": quoted(self.charge), "options": ", ".join(charges)}
