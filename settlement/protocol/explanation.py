"""What a regime answers when it is asked how a charge came about."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from settlement.log.models import LogEntry
from settlement.register.snapshot import Result, Snapshot
from settlement.reports.report import Report, trimmed, written
from tariffs.calendar import Month
from tariffs.charges import ChargeLine, Rate
from tariffs.money import Exact, round_half_up
from tariffs.terms import Terms

SHOWN_PLACES = 12
# A document's own, and those of the tariff, the true-up and the invoice that it rests on.
KEPT_SNAPSHOTS = 4


@dataclass(frozen=True)
class Step:
    """One stage of an explanation. All of it is plain text in the active language, with no markup or links."""

    title: str
    sentences: Sequence[str] = ()
    # With its actual numbers, and ending in its result.
    formula: str = ""
    tables: Sequence[Report] = ()


@dataclass(frozen=True)
class Term:
    """A figure of a calculation, under its name."""

    label: str
    value: Decimal | Fraction


@dataclass(frozen=True, kw_only=True)
class EnergyRecipe:
    """MWh = what each clock hour has above `free`, added up, less `deducted`, and not below zero."""

    free: Term | None = None
    deducted: Term | None = None


@dataclass(frozen=True, kw_only=True)
class PricedRecipe:
    """For a workbook, whose formulas read the sheets of readings and rates: the quantity x the sum of the rates."""

    quantity: EnergyRecipe | Terms
    rates: Sequence[Rate]


@dataclass(frozen=True, kw_only=True)
class ChargeQuestion:
    agent: str
    month: Month
    charge: str
    point: str
    asset: str | None
    # The answer must then hold nothing of another agent. Market totals are allowed.
    for_agent: bool


@dataclass(frozen=True, kw_only=True)
class ChargeAnswer:
    # Both are None where the agent owes nothing for it; the steps then say why.
    line: ChargeLine | None = None
    amount: Terms | None = None
    # Without one, a workbook writes the terms of the amount.
    recipe: PricedRecipe | None = None
    steps: Sequence[Step]
    # Of the events that it rests on.
    positions: Collection[int]


@dataclass(frozen=True, kw_only=True)
class TrueUpQuestion:
    """About one agent's charge in a stored true-up run. The answer holds nothing of another agent."""

    agent: str
    year: int
    charge: str
    rates: Sequence[Rate]
    workings: Any


@dataclass(frozen=True, kw_only=True)
class TrueUpAnswer:
    steps: Sequence[Step]
    positions: Collection[int]
    # The agent's months at the final rates or, for a credit, its share of the pool.
    rebilled: Sequence[tuple[Month, ChargeLine]] = ()
    share: Terms | None = None


def shared_snapshot(result: Result) -> Snapshot:
    """A reader goes from line to line, and need not wait for the same past to be read again each time."""
    seal = LogEntry.objects.values_list("hash", flat=True).get(position=result.as_of)
    return snapshot_sealed_by(result.as_of, result.rules_version, seal)


@lru_cache(maxsize=KEPT_SNAPSHOTS)
def snapshot_sealed_by(position: int, rules_version: int, _hash: str) -> Snapshot:
    return Snapshot(position, rules_version)


def figure(value: Exact, places: int = 0) -> str:
    """A number in a formula: without needless zeros, and with an ellipsis where its digits go on."""
    shown = round_half_up(value, SHOWN_PLACES)
    return written(trimmed(shown, places)) + ("" if Fraction(shown) == Fraction(value) else "…")


def added(values: Sequence[Decimal], places: int = 0) -> str:
    """A sum written out, with a minus for each negative term."""
    first, *rest = values
    return " ".join([figure(first, places), *(f"{'−' if v < 0 else '+'} {figure(abs(v), places)}" for v in rest)])


def rounded(exact: Exact, result: Decimal, symbol: str = "") -> str:
    """`1.005 → 1.01`, or only the result where nothing was rounded away."""
    text = f"{symbol} {written(result)}".strip()
    return text if Fraction(exact) == Fraction(result) else f"{figure(exact)} → {text}"
