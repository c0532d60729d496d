"""Which column of a meter file is what.

long   a row per reading
wide   a row per time, and a column per point
daily  a row per point and day, and a column per hour or quarter
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.options import LoadOptions
from settlement.files.vocabulary import unknown_code
from settlement.metering.files import headers as meaning
from settlement.metering.files.clocks import DayColumns, day_columns
from settlement.metering.files.headers import Holds, TimeHeader
from settlement.metering.files.units import KWH, UNITS, Unit, names_a_capacity, split_unit, units_in
from settlement.register.columns import BadValue, quoted


@dataclass(frozen=True)
class StampColumns:
    """A whole stamp in `day`, or its date there and its time in `clock`."""

    day: TimeHeader
    clock: TimeHeader | None = None

    @property
    def side(self) -> str | None:
        return (self.clock and self.clock.side) or self.day.side

    @property
    def headers(self) -> list[TimeHeader]:
        return [self.day, self.clock] if self.clock else [self.day]


@dataclass(frozen=True)
class ValueColumn:
    header: str
    # None where each row says it.
    point: int | None
    unit: Unit | None


@dataclass(frozen=True, kw_only=True)
class Layout:
    stamp: StampColumns
    # The end, where the file gives the start too.
    until: StampColumns | None = None
    year_and_month: tuple[str, str] | None = None
    minute: str | None = None
    point: str | None = None
    unit: str | None = None
    values: tuple[ValueColumn, ...] = ()
    daily: DayColumns | None = None
    wide: bool = False
    # Such a column is not read, so the user must say the clock.
    names_a_zone: bool = False
    # Columns of a wide file that are no point's. They may hold remarks, but no numbers.
    strangers: tuple[str, ...] = ()
    # A unit that only the title or the file's name gives, which the user is told.
    titled: Unit | None = None
    # Nothing names a unit, and the layout is not the one that is documented to be in kWh.
    assumes_kwh: bool = False

    @property
    def read(self) -> set[str | None]:
        times = [*self.stamp.headers, *(self.until.headers if self.until else ())]
        own = {self.minute, self.point, self.unit, *(self.year_and_month or ())}
        return own | {each.text for each in times} | {value.header for value in self.values}


def is_readings(headers: Sequence[str]) -> bool:
    times = _time_headers(headers)
    rest = [header for header in headers if header not in {each.text for each in times}]
    if not rest or all(each.holds == Holds.PERIOD for each in times):
        return False
    if meaning.point_header(rest):
        return any(_names_energy(each) or meaning.is_quantity(each) for each in rest) or bool(day_columns(rest))
    if len(rest) >= 24 and day_columns(rest):
        return True
    # Many tables have a `date` or a `from` somewhere; a wide file starts with it.
    only = times[0]
    common = only.holds == Holds.DATE or bool(meaning.words(only.text) & {"from", "desde", "to", "until", "hasta"})
    return only.text == headers[0] or len(times) > 1 or not common


def is_surely_readings(headers: Sequence[str]) -> bool:
    """No other table has a point with times of day, though it may have the rest of these columns."""
    timed = any(each.holds in (Holds.CLOCK, Holds.MOMENT) for each in _time_headers(headers))
    return bool(meaning.point_header(headers) and is_readings(headers) and (timed or day_columns(headers)))


def names_no_point(headers: Sequence[str], points: Codes) -> bool:
    """Whether the readings are plainly of one point, which no header gives."""
    if meaning.point_header(headers) or any(points.find(split_unit(header)[0]) is not None for header in headers):
        return False
    return any(map(meaning.is_quantity, headers)) or bool(day_columns(headers))


def layout_of(
    headers: Sequence[str], title: str, options: LoadOptions, points: Codes, units: str | None, codes: str | None = None
) -> Layout:
    """`units` and `codes` are columns whose cells are units, and points. Raises `BadValue` with what must be said."""
    point = meaning.point_header([header for header in headers if header == "point" or header not in points.numbers])
    point = point or codes
    # A point may be called FIN or DIA.
    times = _time_headers([h for h in headers if point or h in ("start", "end") or h not in points.numbers])
    layout = _stamped(times, options)
    rest = [header for header in headers if header != point and header not in {each.text for each in times}]
    others = [header for header in rest if point or header not in points.numbers]
    layout = replace(
        layout,
        point=point,
        names_a_zone=any(map(meaning.is_zone, others)),
        unit=units if units in others else next(filter(meaning.is_unit, others), None),
        year_and_month=meaning.year_and_month(others) if meaning.is_day(layout.stamp.day.text) else None,
        minute=next(filter(meaning.is_minute, others), None) if layout.stamp.clock else None,
    )
    rest = [header for header in rest if header not in layout.read]
    only_point = _only_point(options, point, points)
    of_one = bool(point) or only_point is not None

    if not layout.stamp.clock and (point or layout.stamp.day.holds == Holds.DATE) and (daily := day_columns(rest)):
        if not of_one:
            raise BadValue(_("the file names no point; say whose readings these are with --point"))
        if options.stamps not in (None, daily.side):
            raise BadValue(_contradiction(daily.headers[0], f"--stamps {options.stamps}"))
        values = tuple(ValueColumn(header, only_point, split_unit(header)[1]) for header in daily.headers)
        layout = replace(layout, daily=daily, values=values)
    elif of_one:
        header = _value_header(rest, options, points)
        layout = replace(layout, values=(ValueColumn(header, only_point, _only(units_in(header))),))
    else:
        layout = _wide(layout, rest, points)
    return _with_units(layout, title, [header for header in rest if meaning.is_sum(header)], options)


def _names_energy(header: str) -> bool:
    return any(not unit.power for unit in units_in(header))


def _time_headers(headers: Sequence[str]) -> list[TimeHeader]:
    return [found for header in headers if (found := meaning.time_header(header))]


def _stamped(times: Sequence[TimeHeader], options: LoadOptions) -> Layout:
    start, end = (_stamp_columns(times, side) for side in ("start", "end"))
    if not (stamp := start or end or _stamp_columns(times, None)):
        raise BadValue(_("no column has the date and time; name it with --column HEADER=start, or HEADER=end"))
    if start and end:
        return Layout(stamp=start, until=end)
    if stamp.side and options.stamps not in (None, stamp.side):
        raise BadValue(_contradiction(stamp.headers[-1].text, f"--stamps {options.stamps}"))
    return Layout(stamp=stamp)


def _stamp_columns(times: Sequence[TimeHeader], side: str | None) -> StampColumns | None:
    def one(of_side: str | None, *holds: Holds) -> TimeHeader | None:
        found = [each for each in times if each.side == of_side and each.holds in holds]
        # Beside a date, `Día` is its number or its weekday.
        found = [each for each in found if not meaning.is_day(each.text)] or found
        if len(found) > 1:
            cause = _("%(first)s and %(second)s could both be the time; choose with --column HEADER=start, or =end")
            raise BadValue(cause % {"first": quoted(found[0].text), "second": quoted(found[1].text)})
        return found[0] if found else None

    if moment := one(side, Holds.MOMENT):
        return StampColumns(moment)
    day, clock = one(side, Holds.DATE), one(side, Holds.CLOCK, Holds.EITHER)
    if day:
        return StampColumns(day, clock or one(None, Holds.CLOCK) or one(None, Holds.PERIOD))
    if clock:
        day = one(None, Holds.DATE)
        return StampColumns(day, clock) if day else StampColumns(clock)
    return None


def _only_point(options: LoadOptions, header: str | None, points: Codes) -> int | None:
    if options.point is None:
        return None
    if header:
        raise BadValue(_contradiction(header, "--point"))
    if (number := points.find(options.point)) is None:
        raise BadValue(unknown_code(options.point, "points"))
    return number


def _value_header(headers: Sequence[str], options: LoadOptions, points: Codes) -> str:
    running = [header for header in headers if meaning.is_running(header)]
    if options.values == "register":
        headers = running or headers
    else:
        headers = [header for header in headers if header not in running]
    quantities = [header for header in headers if meaning.is_quantity(header) or meaning.is_register(header)]
    # Any column of energy is a rival, so that `kWh del` is not taken for the whole beside `kWh rec`.
    energies = [header for header in headers if _names_energy(header)]
    exact = [header for header in energies if header.lower() in UNITS]
    for found in (exact, energies, quantities, headers if options.point or options.unit else ()):
        if len(found) == 1 and (found[0] in quantities or options.point or options.unit):
            if options.point and points.find(split_unit(found[0])[0]) not in (None, points.find(options.point)):
                raise BadValue(_contradiction(found[0], "--point"))
            return found[0]
        if found:
            break
    if running and not (energies or quantities or options.values == "register"):
        cause = _("%(value)s is a running total; give --values register to read it by difference")
        raise BadValue(cause % {"value": quoted(running[0])})
    cause = _(
        "the header does not show which column has the readings; name it with --column HEADER=kwh (or mwh, kw, mw), "
        "or give a column for every hour or quarter of the day"
    )
    raise BadValue(cause)


def _wide(layout: Layout, headers: Sequence[str], points: Codes) -> Layout:
    values, strangers = [], []
    for header in headers:
        code, unit = (header, None) if points.find(header) is not None else split_unit(header)
        if (number := points.find(code)) is not None:
            values.append(ValueColumn(header, number, unit))
        elif not meaning.is_sum(header) and not meaning.is_counter(header):
            strangers.append(header)
    if not values and not strangers:
        raise BadValue(_("no column is headed by a point; if the readings are all of one, give --point"))
    return replace(layout, wide=True, values=tuple(values), strangers=tuple(strangers))


def _with_units(layout: Layout, title: str, sums: Sequence[str], options: LoadOptions) -> Layout:
    """A column's own unit, or else the option's, the title's, or kWh where the layout has no place for one."""
    given = UNITS[options.unit.lower()] if options.unit else None
    named = {value.unit for value in layout.values if value.unit}
    if all(value.unit for value in layout.values):
        if given and named and given not in named:
            raise BadValue(_contradiction(layout.values[0].header, f"--unit {options.unit}"))
        return layout
    if not given and layout.unit:
        return layout
    titled = None if given or names_a_capacity(title) else _only(units_in(title))
    hints = named | units_in(" , ".join([title, *sums]))
    default = KWH if (layout.wide or layout.daily) and hints <= {KWH} else None
    if not (unit := given or titled or default):
        raise BadValue(_("the file does not show one unit for its readings; say it with --unit kwh, mwh, kw or mw"))
    values = tuple(replace(value, unit=value.unit or unit) for value in layout.values)
    own = layout.wide and not layout.stamp.clock and layout.stamp.day.text.lower() in ("start", "end", "inicio", "fin")
    assumed = bool(values) and not (given or hints or own)
    return replace(layout, values=values, titled=titled if titled != KWH else None, assumes_kwh=assumed)


def _only(units: set[Unit]) -> Unit | None:
    return next(iter(units)) if len(units) == 1 else None


def _contradiction(header: str, option: str) -> str:
    return _("the column %(value)s says otherwise than %(option)s") % {"value": quoted(header), "option": option}
