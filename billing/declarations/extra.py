"""What peak declarations need of a regime."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Protocol

from django.utils.translation import gettext_noop as _

from settlement.protocol.extras import Extra
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot


class PeakDeclarations(Protocol):
    # The working days in which an agent must declare a peak, once it is asked to.
    days_to_declare: int

    def forecast_peaks(self, snapshot: Snapshot, year: int) -> Mapping[str, Decimal | None]:
        """The peak, if any, of each point that has a forecast."""
        ...

    def forecast_with_peak(self, snapshot: Snapshot, year: int, point: str, peak_mw: Decimal) -> Row:
        """The row that gives one of those points another peak, and keeps the rest of its forecast."""
        ...


PEAK_DECLARATIONS = Extra[PeakDeclarations]("peak_declarations", _("The regime %(regime)s has no peak declarations."))
