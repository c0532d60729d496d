"""The workings that a tariff and a true-up store."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from settlement.log.codec import from_json
from settlement.log.formats import Format
from tariffs.panama.tariff import Workings
from tariffs.panama.true_up import CreditPool


@dataclass(frozen=True, kw_only=True)
class FinalWorkings(Workings):
    holidays: tuple[date, ...]
    peaks_mw: dict[str, Decimal]
    pools: tuple[CreditPool, ...]
    demand_wh: dict[str, int]


TARIFF_WORKINGS = Format(name="panama_tariff_workings", kind=Workings)
CLOSE_WORKINGS = Format(name="panama_true_up_workings", kind=FinalWorkings)


def typed_workings(workings: Any) -> Workings:
    """Of either kind, from what a run's `workings()` gives."""
    return from_json(workings, FinalWorkings if "pools" in workings else Workings)
