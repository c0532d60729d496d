"""What the log, intake and billing need from every regulation."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Protocol

from settlement.jobs.kinds import Spread
from settlement.log.formats import Format
from settlement.protocol.explanation import ChargeAnswer, ChargeQuestion, TrueUpAnswer, TrueUpQuestion
from settlement.protocol.wording import Wording
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.calendar import Calendar, Month
from tariffs.charges import Charge, ChargeLine, IncomeWeights, Owed, Rate


@dataclass(frozen=True)
class Life:
    """A point must be metered from `start` until the day before `end`, and may be on `end` itself."""

    start: date
    end: date | None


@dataclass(frozen=True, kw_only=True)
class Rating:
    """What a point's readings are held against."""

    # Whether its energy enters the system, or leaves it.
    supplies: bool
    is_plant: bool
    # From each day on.
    capacity_mw: Mapping[date, Decimal]
    # By tariff year: its declared peak, or else the mean power of its forecast.
    expected_mw: Mapping[int, Decimal]
    # Whether it is a demand, whose highest reading of a tariff year is billed.
    pays_on_peak: bool
    # The tariff years in which a recorded peak takes the place of the meter's.
    peak_fixed_in: frozenset[int]


@dataclass(frozen=True, kw_only=True)
class CalculatedTariff:
    rates: tuple[Rate, ...]
    warnings: tuple[str, ...]
    # The regime's own intermediate figures, as JSON values.
    workings: Any


@dataclass(frozen=True, kw_only=True)
class RatesInForce:
    # The tariff year that the rates were made for: an earlier one when they are provisional.
    year: int
    rates: tuple[Rate, ...]
    reference: str
    # The event that put them in force.
    position: int
    run: int | None = None
    workings_blob: str | None = None
    provisional: bool = False


@dataclass(frozen=True, kw_only=True)
class Estimation:
    """The part of a point's month that has no real readings."""

    minutes: int
    energy_mwh: Decimal
    # False where staff estimated it.
    monthly_total: bool


@dataclass(frozen=True, kw_only=True)
class PointDetails:
    """What a document says of a point. `kind` is a message for gettext."""

    point: str
    kind: str
    node: str
    zone: int | None
    estimated: Estimation | None = None


@dataclass(frozen=True, kw_only=True)
class Holding:
    """A point in one month, with the agent that is billed for it. `kind` is a message for gettext."""

    point: str
    agent: str
    kind: str
    node: str
    zone: int | None
    active: bool
    declares_peak: bool


@dataclass(frozen=True, kw_only=True)
class MonthCharges:
    lines: Sequence[ChargeLine]
    points: Mapping[str, PointDetails]
    warnings: Sequence[str]
    weights: IncomeWeights
    # Those with a point in this month or a later one. Any other has left.
    agents_in_market: Collection[str]


@dataclass(frozen=True, kw_only=True)
class CloseRequest:
    year: int
    # Meters so far, and the forecast for the rest.
    projected: bool
    in_force: RatesInForce | None
    # The months that were billed, and their own charges, notes included.
    billed_months: Collection[Month] = ()
    billed: Sequence[Owed] = ()
    # When a stored run is recalculated: its workings, for what it took from outside the log.
    earlier_workings: Any = None
    spread: Spread | None = None


@dataclass(frozen=True, kw_only=True)
class ClosedYear(CalculatedTariff):
    """What the year should have cost, at its final rates."""

    # Each monthly charge that is trued up, with the charge that bills its difference.
    settles: Mapping[str, str]
    weights: IncomeWeights
    rebilled: Sequence[Owed]
    credits: Sequence[Owed]
    # For a projection: each month at the rates in force.
    expected: Sequence[Owed] = ()


@dataclass(frozen=True)
class RevenueTarget:
    """What some charges should bring in over a year. `label` is a message for gettext."""

    label: str
    amount: Decimal
    charges: Collection[str]
    # Whose income the amount is, where it is not all that of its charges.
    incomes: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class RevenuePlan:
    """The revenue that some rates were calculated on, and what they do not bill of it, by cause."""

    allowed: Decimal
    shortfalls: Mapping[str, Decimal]


@dataclass(frozen=True, kw_only=True)
class PowerLevel:
    """A power that a point's curve is held against. `label` is a message for gettext."""

    label: str
    # From each day on.
    mw: Mapping[date, Decimal]


class ListedTable(Protocol):
    """A table of `settlement.intake`, as far as the layers below it can tell."""

    @property
    def name(self) -> str: ...


class Regime(Hashable, Protocol):
    name: str
    calendar: Calendar
    currency: str
    currency_symbol: str
    # The name of the regulation that the charges' articles belong to.
    regulation: str
    # Who issues the documents, unless a parameter says otherwise.
    company: str
    rules_version: int
    # By code, in the order in which an invoice lists them.
    charges: Mapping[str, Charge]
    monthly_codes: Collection[str]
    true_up_charges: Sequence[str]
    # In dependency order.
    tables: Sequence[ListedTable]
    # Its own `Parameter`s.
    parameters: Sequence[Any]
    # Calculations that bill nobody: by name, the module of each action of `peaje study`.
    studies: Mapping[str, str] = {}
    # The subjects that it has beyond the core's. Each is an `Extra`, and brings its pages, tables and plans.
    extras: Collection[str] = ()
    # The rates that its law allows. With none, any whole percentage.
    sales_tax_percents: Sequence[int] = ()
    wording: Wording
    # How the workings of `calculate_tariff` and of `close_year` are stored.
    tariff_workings: Format[Any]
    close_workings: Format[Any]

    def __hash__(self) -> int:
        return id(self)

    def lives(self, snapshot: Snapshot) -> Mapping[str, Sequence[Life]]:
        """The points that have a meter."""
        ...

    def ratings(self, snapshot: Snapshot) -> Mapping[str, Rating]:
        """For each point that has a meter."""
        ...

    def holdings(self, snapshot: Snapshot, month: Month, only: frozenset[str] | None = None) -> Mapping[str, Holding]:
        """Every point, active or not, or `only` those."""
        ...

    def points_ever_of(self, snapshot: Snapshot, agent: str) -> Collection[str]: ...

    def calculate_tariff(self, snapshot: Snapshot, year: int, spread: Spread | None = None) -> CalculatedTariff: ...

    def monthly_charges(self, snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthCharges: ...

    def close_year(self, snapshot: Snapshot, request: CloseRequest) -> ClosedYear: ...

    def explain_charge(self, snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce) -> ChargeAnswer:
        """How one of `monthly_charges` comes about, up to its last multiplication."""
        ...

    def explain_true_up(self, snapshot: Snapshot, question: TrueUpQuestion) -> TrueUpAnswer:
        """What a stored true-up found due. `snapshot` holds the inputs that it was calculated on."""
        ...

    def check_tariff_inputs(self, snapshot: Snapshot, year: int) -> None:
        """Refuse if an input is missing, without calculating."""
        ...

    def check_close_inputs(self, snapshot: Snapshot, request: CloseRequest) -> None: ...

    def revenue_targets(self, snapshot: Snapshot, year: int) -> Sequence[RevenueTarget]:
        """Refuses if the year's allowed revenue is not loaded."""
        ...

    def revenue_plans(self, workings: Any) -> Mapping[str, RevenuePlan]:
        """Of a tariff's or a true-up's workings, by the label of each `RevenueTarget` that they account for."""
        return {}

    def summary_reports(self, workings: Any) -> list[Report]:
        """What to read beside the rates."""
        ...

    def working_reports(self, workings: Any) -> list[Report]:
        """Every intermediate table."""
        ...

    def published_reports(self, snapshot: Snapshot, year: int, rates: Sequence[Rate], workings: Any) -> list[Report]:
        """The published tariff of a stored run. `snapshot` holds the inputs that it was calculated on."""
        ...

    def power_levels(self, snapshot: Snapshot, point: str, year: int) -> Sequence[PowerLevel]: ...

    def published_rates(self, snapshot: Snapshot, year: int) -> RatesInForce | None:
        return None

    def credit_reports(self, workings: Any, agent: str, due: Sequence[Owed]) -> list[Report]:
        """How a true-up's credits to one agent come about, with no other agent's figures."""
        return []

    def point_forms(self, snapshot: Snapshot, point: str) -> Mapping[str, str]:
        """The tables that a point's page offers to add to, with labels. With none, all that are keyed by point."""
        return {}
