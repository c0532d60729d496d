"""Running the checks on days that are stored, and bringing the findings into line with what they show."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta

import polars as pl
from django.db.models import Max
from polars import col

from settlement.log.writer import Writer
from settlement.metering.validation import checks, context
from settlement.metering.validation.context import POINT_DAY
from settlement.metering.validation.events import (
    SYSTEM,
    FindingCleared,
    FindingEvent,
    FindingRaised,
    FindingRevised,
    Kind,
    Sign,
)
from settlement.metering.validation.models import Finding
from settlement.metering.validation.thresholds import HISTORY_DAYS
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month

Key = tuple[Month, str, Kind]

MONTH = col("day").dt.month_start().alias("month")


def review(log: Writer, snapshot: Snapshot, days: pl.DataFrame, kinds: Iterable[Kind] = Kind) -> list[int]:
    """`days` are the rated shapes of stored days. Gives the findings that are new or have changed, and are open."""
    if days.is_empty():
        return []
    kinds, dates, points = set(kinds), days["day"].unique().sort(), set(days["point"].unique())
    reach = timedelta(days=HISTORY_DAYS)
    stored = context.stored_days(snapshot, days, dates[0] - reach, dates[-1] + reach, with_other_points=True)
    months = sorted({Month.of(day) for day in dates})
    known = list(Finding.objects.filter(month__in=months).exclude(state=Finding.State.CLEARED))

    due = context.living(pl.Series([day for month in months for day in month.days()]), snapshot, points)
    due = due.with_columns(MONTH).join(days.select("point", MONTH).unique(), on=["point", "month"], how="semi")
    due = checks.missing_minutes(due, days, stored)
    signs = pl.concat(
        [
            _own_signs(checks.with_history(days, stored), snapshot),
            checks.gaps(due),
            checks.imbalances(context.living(dates, snapshot), stored, context.sides(snapshot)),
        ]
    ).filter(col("kind").is_in([kind.value for kind in kinds]))

    still_open = [finding for finding in known if finding.state == Finding.State.OPEN]
    found = _not_looked_at(still_open, days, due, kinds)
    accepted = {_what(_key(f), sign) for f in known if f.state == Finding.State.ACCEPTED for sign in f.signs}
    month_of = {day: month for month in months for day in month.days()}
    for point, day, kind, *figures in signs.iter_rows():
        key, sign = (month_of[day], point, Kind(kind)), Sign(day, *figures)
        if _what(key, sign) not in accepted:
            found[key].append(sign)
    events = _events(found, {_key(finding): finding for finding in still_open})
    log.append_all(events)
    return [event.number for event in events if not isinstance(event, FindingCleared)]


def _own_signs(days: pl.DataFrame, snapshot: Snapshot) -> pl.DataFrame:
    """One fault is not reported as two: a spike is no wrong unit, and a wrong unit explains the rest."""
    spikes = checks.spikes(days, _trusted_days(snapshot, days))
    units = checks.wrong_units(days).join(spikes, on=POINT_DAY, how="anti")
    rest = days.join(units, on=POINT_DAY, how="anti")
    return pl.concat([spikes, units, checks.against_capacity(rest), checks.stuck(rest)])


def _trusted_days(snapshot: Snapshot, days: pl.DataFrame) -> Callable[[pl.DataFrame], pl.DataFrame]:
    def read(spiked: pl.DataFrame) -> pl.DataFrame:
        """A peak that is itself in doubt must not hide the next."""
        calendar, points, years = regime_of(snapshot).calendar, set(spiked["point"]), spiked["year"].unique().sort()
        doubted = Finding.objects.filter(
            state=Finding.State.OPEN, point__in=points, kind__in=(Kind.SPIKE, Kind.TOO_LARGE, Kind.POWER_AS_ENERGY)
        )
        own = days.filter(col("point").is_in(points))
        stored = context.stored_days(snapshot, own, calendar.first_day(years[0]), calendar.last_day(years[-1]))
        return stored.join(days_of(doubted), on=POINT_DAY, how="anti").with_columns(context.tariff_year(snapshot))

    return read


def days_of(findings: Iterable[Finding]) -> pl.DataFrame:
    rows = [(finding.point, sign.day) for finding in findings for sign in finding.signs]
    return pl.DataFrame(rows, schema={"point": pl.String, "day": pl.Date}, orient="row")


def _key(finding: Finding) -> Key:
    return Month(finding.month), finding.point, Kind(finding.kind)


def _what(key: Key, sign: Sign) -> tuple[Key, date, int, int | None]:
    """What staff accept is what the meters said, whatever it was held against."""
    return key, sign.day, sign.found, sign.expected if key[2] == Kind.IMBALANCE else None


def _not_looked_at(
    findings: Sequence[Finding], days: pl.DataFrame, due: pl.DataFrame, kinds: set[Kind]
) -> defaultdict[Key, list[Sign]]:
    """The signs of open findings about which this review has nothing to say."""
    kept = defaultdict[Key, list[Sign]](list)
    if not findings:
        return kept
    own = days.filter(col("point").is_in([finding.point for finding in findings]))
    seen = {*own.select(POINT_DAY).iter_rows(), *((SYSTEM, day) for day in days["day"].unique())}
    # Gaps are looked for in whole months.
    months = set(own.select("point", MONTH).unique().iter_rows())
    untold = set(due.filter(col("gap").is_null()).select(POINT_DAY).iter_rows())

    def looked_at(kind: Kind, point: str, day: date) -> bool:
        if kind == Kind.GAP:
            return (point, day.replace(day=1)) in months and (point, day) not in untold
        return (point, day) in seen

    for finding in findings:
        _month, point, kind = key = _key(finding)
        kept[key] = [sign for sign in finding.signs if kind not in kinds or not looked_at(kind, point, sign.day)]
    return kept


def _events(found: dict[Key, list[Sign]], still_open: dict[Key, Finding]) -> list[FindingEvent]:
    """Those of a type stay together, since a projection takes each run at once."""
    last = Finding.objects.aggregate(last=Max("number", default=0))["last"]
    cleared: list[FindingEvent] = []
    revised: list[FindingEvent] = []
    raised: list[FindingEvent] = []
    for key in sorted(found):
        signs, (month, point, kind) = tuple(sorted(found[key], key=lambda sign: sign.day)), key
        if key not in still_open:
            raised.append(
                FindingRaised(number=last + len(raised) + 1, point=point, kind=kind, month=month, signs=signs)
            )
        elif not signs:
            cleared.append(FindingCleared(number=still_open[key].number))
        elif signs != still_open[key].signs:
            revised.append(FindingRevised(number=still_open[key].number, signs=signs))
    return [*cleared, *revised, *raised]
