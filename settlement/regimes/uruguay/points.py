"""What the register says of each point: whose it is, when it is in service, and with what power."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Protocol, TypeVar

from django.utils.translation import gettext_noop as _

from settlement.metering.unread import must_be_metered
from settlement.protocol.regime import Holding, Life, PowerLevel, Rating
from settlement.regimes.uruguay.market_tables import (
    AccessRecorded,
    BusRegistered,
    NominalPowerRecorded,
    PowerContracted,
    UserRegistered,
)
from settlement.regimes.uruguay.wording import KIND_LABELS
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month, days_between
from tariffs.charges import Side
from tariffs.money import ZERO, round_half_up
from tariffs.uruguay.market import CONTRACTING, PLANTS, Contract, Level, Standing
from tariffs.uruguay.rules import CALENDAR, MW_PLACES


class _Dated(Protocol):
    @property
    def since(self) -> date | None: ...


Dated = TypeVar("Dated", bound=_Dated)


def in_force(rows: Sequence[Dated], day: date) -> Dated | None:
    return next((row for row in reversed(rows) if row.since is None or row.since <= day), None)


def version(rows: Sequence[Dated], day: date) -> Dated:
    """The first row also stands for the time before it."""
    return in_force(rows, day) or rows[0]


def lives(snapshot: Snapshot) -> Mapping[str, Sequence[Life]]:
    points = snapshot.by_subject(UserRegistered).items()
    return snapshot.keep("lives", lambda: {point: [Life(rows[-1].start, rows[-1].end)] for point, rows in points})


def days_in_service(snapshot: Snapshot, point: str, first: date, last: date) -> list[date]:
    life = lives(snapshot)[point]
    return [day for day in days_between(first, last) if must_be_metered(life, day)]


def power_steps(snapshot: Snapshot, point: str) -> dict[date, Decimal]:
    """From each day on: an injection's capacity, or a withdrawal's highest contracted power."""
    capacity = {row.since: row.capacity_mw for row in snapshot.by_subject(NominalPowerRecorded).get(point, ())}
    return capacity or {row.since: row.powers[1] for row in snapshot.by_subject(PowerContracted).get(point, ())}


def mean_power(snapshot: Snapshot, point: str, days: Sequence[date], over: int) -> Decimal:
    """The power of those days, as a mean over that many."""
    steps = list(power_steps(snapshot, point).items())[::-1]
    summed = sum(next((mw for since, mw in steps if since <= day), ZERO) for day in days)
    return round_half_up(Fraction(summed) / over, MW_PLACES)


def standings(snapshot: Snapshot, month: Month) -> Mapping[str, Standing]:
    def read() -> dict[str, Standing]:
        access = {row.point: row.hours for row in snapshot.by_subject(AccessRecorded).get(month, ())}
        return {point: _standing(snapshot, point, month, access.get(point)) for point in lives(snapshot)}

    return snapshot.keep(("standings", month), read)


def _standing(snapshot: Snapshot, point: str, month: Month, access: Decimal | None) -> Standing:
    row = version(snapshot.by_subject(UserRegistered)[point], month.first_day)
    node = version(snapshot.by_subject(BusRegistered)[row.node], month.first_day)
    days = days_in_service(snapshot, point, month.first_day, month.last_day)
    hours = Decimal(sum(map(CALENDAR.day_minutes, days)) // 60)
    contract = in_force(snapshot.by_subject(PowerContracted).get(point, ()), month.first_day)
    return Standing(
        point=point,
        agent=row.agent,
        kind=row.kind,
        nodes=row.nodes,
        level=Level.DISTRIBUTION if row.on_distribution else Level.of(node.kv),
        active=bool(days),
        hours=hours if access is None else min(hours, access),
        nominal_mw=mean_power(snapshot, point, days, len(days)) if days and row.kind.side == Side.GENERATION else None,
        contract=_contract(contract) if contract else None,
    )


def _contract(row: PowerContracted) -> Contract:
    return Contract(peak_mw=row.peak_mw, off_peak_mw=row.powers[1], monthly_connection=row.monthly_connection or ZERO)


def node_names(snapshot: Snapshot, each: Standing, month: Month) -> str:
    return " / ".join(version(snapshot.by_subject(BusRegistered)[node], month.first_day).name for node in each.nodes)


def holdings(snapshot: Snapshot, month: Month, only: frozenset[str] | None) -> dict[str, Holding]:
    return {
        point: Holding(
            point=point,
            agent=each.agent,
            kind=KIND_LABELS[each.kind],
            node=node_names(snapshot, each, month),
            zone=None,
            active=each.active,
            declares_peak=False,
        )
        for point, each in standings(snapshot, month).items()
        if only is None or point in only
    }


def agents_in_market(snapshot: Snapshot, month: Month) -> set[str]:
    """Those with a point in this month or a later one."""
    return {
        row.agent
        for rows in snapshot.by_subject(UserRegistered).values()
        if rows[-1].end is None or rows[-1].end > month.first_day
        for row in rows[rows.index(version(rows, month.first_day)) :]
    }


def ratings(snapshot: Snapshot) -> dict[str, Rating]:
    """Power above a contract is billed, so a contract is no limit on what a meter can read."""
    return {
        point: Rating(
            supplies=rows[-1].kind.side == Side.GENERATION,
            is_plant=rows[-1].kind in PLANTS,
            capacity_mw=power_steps(snapshot, point) if rows[-1].kind in PLANTS else {},
            expected_mw={},
            pays_on_peak=rows[-1].kind in CONTRACTING,
            peak_fixed_in=frozenset(),
        )
        for point, rows in snapshot.by_subject(UserRegistered).items()
    }


def power_levels(snapshot: Snapshot, point: str) -> list[PowerLevel]:
    contracts = snapshot.by_subject(PowerContracted).get(point, ())
    differ = any(row.powers[0] != row.powers[1] for row in contracts)
    levels = {
        _("Nominal power"): {} if contracts else power_steps(snapshot, point),
        _("Contracted power"): {row.since: row.peak_mw for row in contracts},
        _("Contracted off-peak power"): power_steps(snapshot, point) if differ else {},
    }
    return [PowerLevel(label=label, mw=mw) for label, mw in levels.items() if mw]
