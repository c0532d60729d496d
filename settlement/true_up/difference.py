"""Setting a closed year against what was billed, whatever the regime."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from settlement.protocol.regime import ClosedYear, Regime
from settlement.register.snapshot import Snapshot
from settlement.true_up.comparison import Comparison
from tariffs.calendar import Month
from tariffs.charges import Owed, income_parts
from tariffs.money import ZERO


@dataclass(frozen=True)
class Billed:
    """What billing hands to a true-up: the months that it issued or took over, and their own charges."""

    months: Collection[Month]
    charges: Sequence[Owed]


BilledSoFar = Callable[[Snapshot, int], Billed]


def compare(regime: Regime, closed: ClosedYear, billed: Billed, approved: Sequence[Owed]) -> Comparison:
    """A projection takes the months not yet billed as they are expected to be."""
    expected = [owed for owed in closed.expected if owed.month not in billed.months]

    def under_true_up_codes(amounts: Iterable[Owed]) -> tuple[Owed, ...]:
        sums: defaultdict[Owed, Decimal] = defaultdict(lambda: ZERO)
        for owed in amounts:
            charge = regime.charges[owed.charge]
            parts = {owed.income: owed.amount} if owed.income else income_parts(charge, owed.amount, closed.weights)
            for income, amount in parts.items():
                sums[
                    replace(owed, charge=closed.settles.get(owed.charge, owed.charge), income=income, amount=ZERO)
                ] += amount
        listed = (replace(key, amount=amount) for key, amount in sums.items() if amount)
        return tuple(sorted(listed, key=lambda owed: (owed.agent, owed.charge, owed.month or "", owed.income)))

    def settled(amounts: Iterable[Owed]) -> list[Owed]:
        return [owed for owed in amounts if owed.charge in closed.settles]

    return Comparison(
        due=under_true_up_codes([*settled(closed.rebilled), *closed.credits]),
        billed=under_true_up_codes(settled([*billed.charges, *expected])),
        approved=tuple(approved),
    )
