"""A sheet's cells as compact readings on the shelf, a slice at a time and sorted into bins of points."""

from collections import Counter

import numpy as np
import polars as pl
from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.numbers import NATIVE, DecimalMark, why_not_a_number
from settlement.files.sheets import Sheet
from settlement.files.vocabulary import unknown_code
from settlement.metering.files.blame import Blame
from settlement.metering.files.layouts import StampColumns
from settlement.metering.files.shelf import Shelf
from settlement.metering.files.stamps import Written
from settlement.metering.files.units import UNITS, unit_named
from settlement.metering.files.unread import Unread
from settlement.metering.files.values import are_numbers, mark_shown, numbers
from settlement.register.columns import quoted

BINS = 64
# A terawatt-hour in one interval: far past anything real, and far inside a 64-bit sum.
MOST_WH = 10**12
MOST_RUNNING_WH = 10**15
BETWEEN_CELLS = "\x1f"


class Scan:
    """Each bin holds frames of `row`, `column`, `point` (its number), `stamp` (its place in `written`), `power`, and
    `value` in Wh, or in W where it is a power. A value that is refused, or marked as missing, is null: its stamp still
    shows the spacing.
    """

    def __init__(self, blame: Blame, points: Codes, shelf: Shelf, unread: Unread, *, running: bool = False) -> None:
        self.unread, self._most = unread, MOST_RUNNING_WH if running else MOST_WH
        self.blame, self.counts = blame, Counter[int]()
        self._layout, self._points, self._shelf = blame.layout, points, shelf
        self._stamps: dict[str, int] = {}
        self._blamed = set(blame.problems.rejected["points"])
        self.remarks = [header for header in self._layout.strangers if header not in self._blamed]

    def read(self, sheet: Sheet, mark: DecimalMark | None) -> None:
        """Slices wait on the shelf until one shows the decimal mark."""
        commas = False
        for part in sheet.slices():
            self._check_strangers(part)
            if not self._layout.values or part.cells.is_empty():
                continue
            cells = self._stacked(part)
            if mark := mark or mark_shown(cells["text"]):
                self._shelve_waiting(mark)
                self._shelve(cells, mark)
            else:
                commas |= cells["text"].str.contains(",", literal=True).any()
                self._shelf.put((self, "waiting"), cells)
        # A spreadsheet that writes decimal commas does not separate cells with commas.
        self._shelve_waiting(DecimalMark.POINT if sheet.comma_separated and not commas else None)

    def take(self, bins: range) -> pl.DataFrame | None:
        frames = [frame for each in bins for frame in self._shelf.take((self, each))]
        return pl.concat(frames, rechunk=True) if frames else None

    @property
    def written(self) -> list[Written]:
        rows = [Written(*key.split(BETWEEN_CELLS)[:4]) for key in self._stamps]
        daily = self._layout.daily
        return [Written(row.day, clock) for row in rows for clock in daily.clocks] if daily else rows

    def _stacked(self, part: Sheet) -> pl.DataFrame:
        """A row for each value cell that is not empty."""
        layout, cells = self._layout, part.cells
        of_rows = pl.DataFrame({"row": part.rows.cast(pl.UInt32), "stamp": self._stamp_numbers(cells)})
        if layout.point:
            of_rows = of_rows.with_columns(code=cells[layout.point])
        if layout.unit:
            of_rows = of_rows.with_columns(unit=cells[layout.unit])
        count = len(layout.values)
        if count > 1:
            of_rows = of_rows[np.tile(np.arange(len(cells), dtype=np.uint32), count)]
        stacked = of_rows.with_columns(
            column=np.repeat(np.arange(count, dtype=np.uint32), len(cells)),
            text=pl.concat([cells[value.header] for value in layout.values], rechunk=True),
        )
        gaps = self.unread.gaps(part)
        stacked = stacked.with_columns(gap=False if gaps is None else gaps)
        if gaps is not None:
            # Such a cell may hold anything, such as -9999.
            stacked = stacked.with_columns(text=pl.when("gap").then(pl.lit("0")).otherwise("text"))
        if layout.daily:
            stacked = stacked.with_columns(stamp=pl.col("stamp") * count + pl.col("column"))
        return stacked.drop_nulls("text")

    def _stamp_numbers(self, cells: pl.DataFrame) -> pl.Series:
        def texts(columns: StampColumns) -> list[pl.Expr]:
            day, *clock = (pl.col(header.text).fill_null("") for header in columns.headers)
            if self._layout.year_and_month:
                day = _whole_date(day, *self._layout.year_and_month)
            # An empty hour is not midnight.
            return [pl.when(clock[0] != "").then(day).otherwise(pl.lit("")), *clock] if clock else [day, pl.lit("")]

        layout = self._layout
        day, clock = texts(layout.stamp)
        if layout.minute:
            minute = pl.col(layout.minute).fill_null("").str.strip_prefix(NATIVE).str.replace(r"^([0-9])$", "0${1}")
            clock = clock + ":" + minute
        parts = [day, clock, *texts(layout.until)] if layout.until else [day, clock] if layout.stamp.clock else [day]
        key = pl.concat_str(parts, separator=BETWEEN_CELLS) if len(parts) > 1 else day
        keys = cells.select(key).to_series()
        distinct = keys.unique(maintain_order=True)
        found = [self._stamps.setdefault(each, len(self._stamps)) for each in distinct.to_list()]
        return keys.replace_strict(distinct, pl.Series(found, dtype=pl.UInt32))

    def _shelve_waiting(self, mark: DecimalMark | None) -> None:
        for cells in self._shelf.take((self, "waiting")):
            self._shelve(cells, mark)

    def _shelve(self, cells: pl.DataFrame, mark: DecimalMark | None) -> None:
        if cells.is_empty():
            return
        cells = self._with_units(cells).with_columns(point=self._point_numbers(cells))
        value = pl.col("value")
        cells = cells.with_columns(number=numbers(cells["text"], mark)).with_columns(
            value=pl.col("number") * pl.col("factor")
        )
        blame = self.blame.rows
        blame(cells.filter(pl.col("number").is_null()), "value", lambda row: why_not_a_number(row["text"], mark))
        blame(
            cells.filter(value < 0),
            "value",
            lambda row: _("%(value)s cannot be negative") % {"value": quoted(row["text"].removeprefix(NATIVE))},
        )
        blame(cells.filter(value > self._most), "value", lambda _row: _("no meter reads this much"))
        readings = cells.drop_nulls("point").select(
            "row",
            "column",
            "point",
            "stamp",
            "power",
            value=pl.when(value.is_between(0, self._most) & ~pl.col("gap")).then(value),
            bin=pl.col("point") * BINS // max(len(self._points.codes), 1),
        )
        for (number,), frame in readings.partition_by("bin", as_dict=True, include_key=False).items():
            self._shelf.put((self, number), frame)
            self.counts[number] += len(frame)

    def _point_numbers(self, cells: pl.DataFrame) -> pl.Series:
        """Null where the point is unknown, which is reported at its first row."""
        if not self._layout.point:
            return pl.Series([value.point for value in self._layout.values], dtype=pl.UInt32).gather(cells["column"])
        codes = cells["code"]
        distinct = codes.unique().drop_nulls()
        found = pl.Series([self._points.find(code) for code in distinct.to_list()], dtype=pl.UInt32)
        if found.has_nulls():
            unknown = [c for c in distinct.filter(found.is_null()) if c.removeprefix(NATIVE) not in self._blamed]
            firsts = cells.filter(codes.is_in(unknown)).sort("row").unique("code", keep="first")
            self.blame.rows(firsts, "point", lambda row: self._why_unknown(row["code"]))
            self._blamed.update(code.removeprefix(NATIVE) for code in unknown)
        if codes.has_nulls():
            self.blame.rows(cells.filter(codes.is_null()).unique("row"), "point", lambda _row: _("it cannot be empty"))
        return codes.replace_strict(distinct, found, default=None, return_dtype=pl.UInt32)

    def _why_unknown(self, cell: str) -> str:
        return self._points.doubt(cell) or unknown_code(cell.removeprefix(NATIVE), "points")

    def _with_units(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Add `factor` and `power`, which are null where the row's unit is refused."""
        units = list(UNITS.values())
        of_columns = pl.Series([v.unit and units.index(v.unit) for v in self._layout.values], dtype=pl.UInt32)
        unit = of_columns.gather(cells["column"])
        if header := self._layout.unit:
            texts = cells["unit"].fill_null("")
            named = {text: unit_named(text) for text in texts.unique()}
            own = texts.replace_strict({t: u and units.index(u) for t, u in named.items()}, return_dtype=pl.UInt32)
            unit = unit.fill_null(own)
            bad = unit.is_null() | ((texts != "") & own.ne_missing(unit))
            cause = _("%(value)s is not kWh, MWh, kW or MW, or not the unit that the header or --unit gives")
            for row, text in cells.filter(bad).sort("row").unique("unit", keep="first").select("row", "unit").rows():
                self.blame.at(row, header, cause % {"value": quoted(text or "")})
            unit = unit.scatter(bad.arg_true(), None)
        return cells.with_columns(
            factor=pl.Series([float(each.factor) for each in units]).gather(unit),
            power=pl.Series([each.power for each in units]).gather(unit),
        )

    def _check_strangers(self, part: Sheet) -> None:
        if not self.remarks:
            return
        # In one pass, since there may be thousands.
        numbers = are_numbers(pl.concat([part.cells[header] for header in self.remarks], rechunk=True))
        height = part.cells.height
        for at, header in enumerate(list(self.remarks)):
            if (found := numbers.slice(at * height, height)).any():
                self.remarks.remove(header)
                cause = unknown_code(header, "points")
                if not self._layout.values:
                    cause += _(
                        "; for one point's readings give --point, --unit and, unless the header says it, --stamps; "
                        "if a column names the points, give --column HEADER=point"
                    )
                self.blame.at(part.rows.filter(found)[0], header, cause)


def _whole_date(day: pl.Expr, year: str, month: str) -> pl.Expr:
    """A day's number, with the year and the month from their own columns. A whole date stays as it is."""
    cells = (pl.col(year).fill_null(""), pl.col(month).fill_null(""), day)
    years, months, days = (cell.str.strip_prefix(NATIVE).str.strip_suffix(".0") for cell in cells)
    # Two digits would pass for the day.
    joined = pl.concat_str(years.str.replace("^([0-9]{2})$", "20${1}"), months, days, separator="-")
    return pl.when(days.str.contains("^[0-9]{1,2}$")).then(joined).otherwise(day)
