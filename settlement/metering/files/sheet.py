"""One sheet of readings, from its cells to watt-hours in their slots."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.headings import warn_of_unread
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.metering.files.blame import Blame
from settlement.metering.files.intervals import spacing, with_intervals
from settlement.metering.files.labels import without_labels
from settlement.metering.files.layouts import layout_of, names_no_point
from settlement.metering.files.lives import within_lives
from settlement.metering.files.registers import by_difference, check_intervals
from settlement.metering.files.scan import BINS, Scan
from settlement.metering.files.shelf import Shelf
from settlement.metering.files.stamps import Undecided, read_stamps
from settlement.metering.files.titles import check_title
from settlement.metering.files.units import unit_named
from settlement.metering.files.unread import Unread
from settlement.protocol.regime import Life
from settlement.register.columns import BadValue
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Calendar
from tariffs.refusal import Doubt

# A batch is all the readings of some points. Its size bounds a load's memory, whatever the size of the files.
READINGS_PER_BATCH = 1_500_000


class MeterSheet:
    """Its three steps are `scanned`, `plan` and, for each batch, `placed`."""

    def __init__(self, scan: Scan, stamps: pl.DataFrame, points: Codes, shelf: Shelf, checking: Checking) -> None:
        self.blame, self.counts, self.unread, self._checking = scan.blame, scan.counts, scan.unread, checking
        self._scan, self._stamps, self._codes, self._shelf = scan, stamps, pl.Series(points.codes), shelf
        self._days = pl.DataFrame()

    @classmethod
    def scanned(
        cls, sheet: Sheet, points: Codes, calendar: Calendar, shelf: Shelf, checking: Checking
    ) -> "MeterSheet | None":
        sheet = without_labels(sheet, checking)
        title = " , ".join([sheet.title, sheet.name, PurePath(sheet.upload.name).stem])
        options = checking.options
        if options.point is None and sheet.name in points.numbers and names_no_point(sheet.headers, points):
            options = replace(options, point=sheet.name)
            warning = _("%(file)s: its readings were taken to be of the point %(point)s, as its name says.")
            checking.warnings.append(warning % {"file": sheet.label, "point": sheet.name})
        unnamed = options.point is None and names_no_point(sheet.headers, points)
        codes = _column_of_points(sheet, points) if unnamed else None
        try:
            layout = layout_of(sheet.headers, title, options, points, _column_of_units(sheet), codes)
            check_title(sheet, layout, points, checking)
        except BadValue as bad:
            checking.problems.add(sheet.label, sheet.header_row, None, str(bad))
            return None
        if layout.titled:
            warning = _("%(file)s: its readings were taken to be in %(unit)s, as its title or name says.")
            checking.warnings.append(warning % {"file": sheet.label, "unit": layout.titled.symbol})
        if layout.assumes_kwh:
            doubt = _("%(file)s names no unit, so its values were taken to be kWh. Check that, and say it with --unit.")
            checking.warnings.append(Doubt(doubt % {"file": sheet.label}))
        blame = Blame(sheet.label, sheet.written, layout, checking.problems)
        scan = Scan(blame, points, shelf, Unread(sheet, blame, points), running=options.values == "register")
        scan.read(sheet, checking.options.decimal)
        checking.warnings += scan.unread.warnings()
        warn_of_unread(sheet, [header for header in sheet.headers if header in layout.read], checking)
        if not scan.counts:
            return None
        try:
            return cls(scan, read_stamps(scan.written, scan.blame, title, calendar, checking), points, shelf, checking)
        except Undecided as undecided:
            scan.blame.cell(sheet.header_row, 0, "stamp", str(undecided))
            return None

    def plan(
        self, batches: Sequence[range], lives: Mapping[str, Sequence[Life]], snapshot: Snapshot, interval: int | None
    ) -> None:
        """Put each batch in order, and settle the interval of every point and day, which takes the whole sheet."""
        days, unread = [], []
        for number, bins in enumerate(batches):
            if (readings := self._scan.take(bins)) is None:
                continue
            readings, without_stamp = self._stamped(readings)
            unread.append(without_stamp)
            readings = self._of_intervals(readings, snapshot)
            kept = pl.col("line", "row", "column", "stamp", "power", "value", "^elapsed$")
            self._shelf.put((self, bins), readings.select(kept))
            days.append(spacing(readings).with_columns(batch=number))
        bad = _once_for_each_cause(pl.concat(unread))
        self.blame.rows(bad.filter("of_day"), "day", lambda row: row["cause"])
        self.blame.rows(bad.filter(~pl.col("of_day")), "stamp", lambda row: row["cause"])
        sound = pl.concat(days).filter("sound")
        self._days = within_lives(
            sound.with_columns(point=self._codes.gather(sound["point"])), lives, self.blame, snapshot
        )
        if len(self._days):
            self._days = with_intervals(self._days, self.blame, snapshot, interval)

    def placed(self, number: int, bins: range) -> tuple[pl.DataFrame, pl.DataFrame] | None:
        """A batch's days (`line`, `point`, `day`, `length`, `minutes`), and readings (`line`, `slot`, `wh`).

        Both have `row` and `column` too.
        """
        days = self._days.filter(pl.col("batch") == number)
        if days.is_empty():
            return None
        days = days.select("line", "row", "column", "point", "day", "length", "minutes")
        (readings,) = self._shelf.take((self, bins))
        minutes = pl.repeat(None, readings["line"][-1] + 1, dtype=pl.Int32, eager=True)
        readings = readings.with_columns(
            *self._stamps.select("offset", "closes")[readings["stamp"]],
            minutes=minutes.scatter(days["line"], days["minutes"]).gather(readings["line"]),
        ).drop_nulls(["minutes", "value"])
        if "elapsed" in readings.columns:
            # What a register rose over a missed reading cannot be shared out among its intervals.
            readings = readings.filter(pl.col("elapsed") == pl.col("minutes"))
        between = pl.col("offset") % pl.col("minutes") != 0
        if len(misplaced := readings.filter(between)):
            self.blame.rows(
                misplaced.join(days.select("line", "point"), on="line"),
                "stamp",
                lambda row: _("the time does not fall on the %(minutes)d-minute intervals of %(point)s") % row,
            )
            readings = readings.filter(~between)
        readings = readings.with_columns(slot=pl.col("offset") // pl.col("minutes") - pl.col("closes"))
        return days, readings.select("line", "row", "column", "slot", wh=_watt_hours(readings["power"].any()))

    def _of_intervals(self, readings: pl.DataFrame, snapshot: Snapshot) -> pl.DataFrame:
        values = self._checking.options.values
        if values == "register":
            readings, doubts = by_difference(readings, self._codes, self.blame)
            self._checking.warnings += doubts
        elif values is None:
            self._checking.warnings += check_intervals(readings, self._codes, self.blame, snapshot)
        return readings

    def _stamped(self, readings: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The readings in order of point and time, with `line` numbering their days; and those with no sound stamp."""
        stamps = self._stamps
        readings = readings.with_columns(minute=stamps["minute"].gather(readings["stamp"]))
        bad = readings.filter(pl.col("minute").is_null())
        bad = bad.hstack(stamps.select("cause", "spare", "of_day")[bad["stamp"]])
        bad = bad.filter(~(pl.col("spare") & pl.col("value").eq_missing(0))).select("row", "column", "cause", "of_day")
        order = pl.col("point").cast(pl.Int64) * 2**32 + pl.col("minute")
        readings = readings.drop_nulls("minute").sort(order, maintain_order=True)
        readings = readings.hstack(stamps.select("day", "length", "span")[readings["stamp"]])
        line = (pl.col("point").cast(pl.Int64) * 2**32 + pl.col("day").to_physical()).rle_id()
        return readings.with_columns(line=line).set_sorted("line"), _once_for_each_cause(bad)


def _column_of_units(sheet: Sheet) -> str | None:
    """Whatever its header: left unread, it would let MWh pass for kWh."""
    firsts = sheet.cells.head(100).select(pl.all().drop_nulls().first())
    return next((column.name for column in firsts if unit_named(column[0] or "")), None)


def _column_of_points(sheet: Sheet, points: Codes) -> str | None:
    """The only one whose first cells are all points' codes, and no mere numbers."""
    found = [
        column.name
        for column in sheet.cells.head(100)
        if column.str.contains(r"\p{L}").all(ignore_nulls=False)
        and all(points.find(cell) is not None for cell in column.unique())
    ]
    return found[0] if len(found) == 1 else None


def batches_of(sheets: Iterable[MeterSheet]) -> list[range]:
    """Runs of bins, each with about `READINGS_PER_BATCH` readings over all the sheets."""
    counts = sum((sheet.counts for sheet in sheets), Counter[int]())
    batches, first, size = [], 0, 0
    for number in range(BINS):
        size += counts[number]
        if size >= READINGS_PER_BATCH or (number == BINS - 1 and size):
            batches.append(range(first, number + 1))
            first, size = number + 1, 0
    return batches


def _once_for_each_cause(bad: pl.DataFrame) -> pl.DataFrame:
    """One bad date may stand in thousands of rows. Empty cells are each their own fault."""
    empty = pl.when(pl.col("cause") == _("it cannot be empty")).then("row")
    return bad.sort("row", "column").filter(pl.struct("cause", "of_day", empty.alias("empty")).is_first_distinct())


def _watt_hours(any_power: bool) -> pl.Expr:
    def whole(wh: pl.Expr) -> pl.Expr:
        # Rounded twice: first to shed the float's error, so that an exact half goes up.
        return (wh.round(3) + 0.5).floor().cast(pl.Int64)

    value, minutes = pl.col("value"), pl.col("minutes")
    if not any_power:
        return whole(value)
    # A twelfth of a MWh is no whole Wh. Rounding the hour's running total keeps a steady hour exact.
    into_hour = pl.col("slot") * minutes % 60
    of_power = whole(value * (into_hour + minutes) / 60) - whole(value * into_hour / 60)
    return pl.when("power").then(of_power).otherwise(whole(value))
