"""A year's due amounts beside its billed ones, month by month."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from settlement.log.formats import Format
from tariffs.calendar import Month
from tariffs.charges import Owed
from tariffs.money import ZERO, still_to_bill, total


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """All of it under the true-up's own charge codes, and split by whose income it is."""

    due: tuple[Owed, ...]
    billed: tuple[Owed, ...]
    # Earlier true-ups of the year that were approved, invoiced or not.
    approved: tuple[Owed, ...]

    def differences(self) -> tuple[Owed, ...]:
        def keyed(amounts: Iterable[Owed]) -> Iterator[tuple[tuple[str, str, str], Decimal]]:
            return (((owed.agent, owed.charge, owed.income or ""), owed.amount) for owed in amounts)

        left = still_to_bill(keyed(self.due), keyed((*self.billed, *self.approved)))
        return tuple(
            Owed(agent=agent, charge=charge, income=income, amount=amount)
            for (agent, charge, income), amount in sorted(left.items())
        )

    def agents(self) -> list[str]:
        return sorted({owed.agent for owed in (*self.due, *self.billed, *self.approved)})


COMPARISON = Format(name="true_up_comparison", kind=Comparison)


def by_agent(amounts: Iterable[Owed], agents: Iterable[str], charges: Sequence[str]) -> dict[str, dict[str, Decimal]]:
    table = {agent: dict.fromkeys(charges, ZERO) for agent in agents}
    for owed in amounts:
        table[owed.agent][owed.charge] += owed.amount
    return table


def sum_of(amounts: Iterable[Owed], charge: str, month: Month | None = None) -> Decimal:
    return total(owed.amount for owed in amounts if owed.charge == charge and month in (None, owed.month))
