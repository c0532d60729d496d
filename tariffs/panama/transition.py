"""Whether a month is billed under the transition of Art. 197 step 9, and what says so."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from tariffs.calendar import Month
from tariffs.charges import Rate
from tariffs.panama import charges
from tariffs.panama.market import Market


class Ground(StrEnum):
    END_DATE = "end_date"
    NETWORK = "network"
    RATES = "rates"


@dataclass(frozen=True, kw_only=True)
class Transition:
    applies: bool
    ground: Ground
    additional_rates: tuple[Rate, ...]


def transition_in(market: Market, month: Month, rates: Iterable[Rate]) -> Transition:
    """With no network and no transition_end, only the published rates can say whether step 9 applies."""
    additional = tuple(rate for rate in rates if rate.charge == charges.USE_ADDITIONAL.code)
    if not market.lines and not market.rules.transition_end:
        return Transition(applies=bool(additional), ground=Ground.RATES, additional_rates=additional)
    ground = Ground.END_DATE if market.rules.transition_end else Ground.NETWORK
    return Transition(applies=market.in_transition(month), ground=ground, additional_rates=additional)
