"""A point's energy in a month: the part that divides the rates, and the part that it pays for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tariffs.calendar import Month
from tariffs.money import mwh, whole_wh
from tariffs.panama.standing import Payer, Standing
from tariffs.terms import Terms, term, terms_of


@dataclass(frozen=True, eq=False, kw_only=True)
class EnergyTerms:
    """From the meter to the MWh that are paid for."""

    chargeable: Terms
    metered_wh: int
    # What is free in each clock hour, and how much of each hour's energy that covered.
    allowance_wh: int = 0
    free_by_hour: NDArray[np.int64] | None = None
    # None for a payer whose regional transactions are not deducted.
    regional_wh: int | None = None


@dataclass(frozen=True)
class Energy:
    national_wh: int
    chargeable_wh: int
    # A forecast has none.
    terms: EnergyTerms | None = field(default=None, compare=False, repr=False)

    @property
    def chargeable(self) -> Terms:
        return terms_of(mwh(self.chargeable_wh), self.terms.chargeable if self.terms else None)


YearEnergy = Mapping[tuple[str, Month], Energy]


class Meters(Protocol):
    def total_wh(self, point: str, month: Month) -> int: ...

    def hourly_wh(self, point: str, month: Month) -> NDArray[np.int64]:
        """One value for each clock hour of the month."""
        ...


def metered_energy(standing: Standing, meters: Meters, regional_wh: int = 0) -> Energy:
    """Art. 189 m and 197 step 7 b. `regional_wh` is what was committed to regional transactions."""
    terms = energy_terms(standing, meters, regional_wh)
    return Energy(max(terms.metered_wh - regional_wh, 0), whole_wh(terms.chargeable.value), terms)


def energy_terms(standing: Standing, meters: Meters, regional_wh: int) -> EnergyTerms:
    metered, allowance = meters.total_wh(standing.point, standing.month), whole_wh(standing.free_mw or 0)
    free, by_hour = metered if standing.free_mw is None else 0, None
    if allowance and metered:
        by_hour = np.minimum(meters.hourly_wh(standing.point, standing.month), allowance)
        free = int(by_hour.sum())
    regional = regional_wh if standing.payer == Payer.REGULAR else None
    return EnergyTerms(
        chargeable=term(mwh(metered)).less(term(mwh(free))).less(term(mwh(regional or 0))),
        metered_wh=metered,
        allowance_wh=allowance,
        free_by_hour=by_hour,
        regional_wh=regional,
    )
