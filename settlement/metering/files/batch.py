"""The readings of some points from all the sheets of a load, laid out as whole days."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl
from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.metering.files.blame import Part
from settlement.metering.files.sheet import MeterSheet, batches_of
from settlement.metering.files.shelf import empty_shelf
from settlement.metering.models import MISSING
from settlement.protocol.regime import Life
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Calendar

KEY = ("point", "day")


class Batch:
    """`days` has `point`, `day`, `minutes`, `slots`, and `first`: where its slots start in `wh`.

    A reading may come twice, in one file or two, only if it says the same.
    """

    def __init__(self, parts: Sequence[tuple[MeterSheet, pl.DataFrame, pl.DataFrame]]) -> None:
        self._blames = [sheet.blame for sheet, _days, _readings in parts]
        given = pl.concat(days.with_columns(sheet=index) for index, (_sheet, days, _readings) in enumerate(parts))
        days = given.unique(KEY, keep="first").sort("day", "point")
        days = days.with_columns(slots=pl.col("length") // pl.col("minutes"))
        self.days = days.with_columns(first=pl.col("slots").cum_sum() - pl.col("slots"))
        given = given.join(self.days.select(*KEY, "first", agreed="minutes"), on=KEY)
        self._readings = pl.concat(
            self._positioned(index, given.filter(pl.col("sheet") == index), readings)
            for index, (_sheet, _days, readings) in enumerate(parts)
        )
        positions, wh = self._readings["position"].to_numpy(), self._readings["wh"].to_numpy()
        # For each slot, the first reading that gives it; one past the last reading where none does.
        self._source = np.full(int(days["slots"].sum()), len(wh), dtype=np.int64)
        np.minimum.at(self._source, positions, np.arange(len(wh)))
        self.wh = np.append(wh, MISSING)[self._source]
        cause = _("%(key)s is also in row %(row)d of %(file)s, with another value")
        self._blame_twice(self._readings.filter(wh != self.wh[positions]), "value", cause)
        if np.count_nonzero(self.wh != MISSING) < len(wh):
            self._refuse_lookalikes([sheet for sheet, _days, _readings in parts])

    def refuse(self, point: str, day: date, slot: int, cause: str) -> None:
        """Blame a reading's cell, or the day's first row if the load does not give that slot."""
        whole = self.days.row(self._lines[point, day], named=True)
        source = int(self._source[whole["first"] + slot])
        place = self._readings.row(source, named=True) if source < len(self._readings) else whole
        self._blames[place["sheet"]].cell(place["row"], place["column"], "value", cause)

    def refuse_repeats(self) -> None:
        """Blame even the readings that come again with the same value."""
        self._blame_twice(self._repeats(), "stamp", _("this time is also in row %(row)d of %(file)s"))

    def _repeats(self) -> pl.DataFrame:
        positions = self._readings["position"].to_numpy()
        same = self._readings["wh"].to_numpy() == self.wh[positions]
        return self._readings.filter((self._source[positions] != np.arange(len(positions))) & same)

    def _refuse_lookalikes(self, sheets: Sequence[MeterSheet]) -> None:
        """Two meters or channels may read the same, and keeping one would lose the other."""
        repeats = self._repeats()
        earlier = self._readings[self._source[repeats["position"].to_numpy()]]
        repeats = repeats.with_columns(first_row=earlier["row"]).filter(pl.col("sheet") == earlier["sheet"])
        cause = _(
            "row %(first_row)d has the same point, time and value, but differs in the column %(header)s; "
            "give one row for each point and time"
        )
        for (index,), own in repeats.partition_by("sheet", as_dict=True).items():
            pairs = own.sort("column").unique("row", keep="first")
            sheets[index].blame.rows(sheets[index].unread.told_apart(pairs), "value", lambda row: cause % row)

    @cached_property
    def _lines(self) -> dict[tuple[str, date], int]:
        return {key: line for line, key in enumerate(self.days.select(KEY).iter_rows())}

    def _positioned(self, sheet: int, days: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
        mixed = pl.col("minutes") != pl.col("agreed")
        self._blames[sheet].rows(
            days.filter(mixed).sort("row").unique("point", keep="first"),
            "stamp",
            lambda row: _("another file gives %(point)s on %(day)s at another interval") % row,
        )
        agreed = days.filter(~mixed)
        firsts = pl.repeat(None, int(days["line"].to_numpy().max()) + 1, dtype=pl.Int64, eager=True)
        first = firsts.scatter(agreed["line"], agreed["first"]).gather(readings["line"])
        return readings.select("row", "column", "wh", sheet=sheet, position=first + pl.col("slot")).drop_nulls()

    def _blame_twice(self, clashing: pl.DataFrame, part: Part, cause: str) -> None:
        if clashing.is_empty():
            return
        positions = clashing["position"].to_numpy()
        earlier = self._readings[self._source[positions]]
        lines = np.searchsorted(self.days["first"].to_numpy(), positions, side="right") - 1
        clashing = clashing.with_columns(
            key=self.days["point"].gather(lines), first_row=earlier["row"], first_sheet=earlier["sheet"]
        )
        for (sheet,), own in clashing.partition_by("sheet", as_dict=True).items():
            self._blames[sheet].rows(
                own,
                part,
                lambda row: (
                    cause % {"key": row["key"], "row": row["first_row"], "file": self._blames[row["first_sheet"]].label}
                ),
            )


def read_batches(
    sheets: Sequence[Sheet],
    lives: Mapping[str, Sequence[Life]],
    calendar: Calendar,
    snapshot: Snapshot,
    checking: Checking,
) -> Iterator[Batch]:
    """The sound readings of the sheets. The others go to `checking.problems`, some only as their batch is reached."""
    points = Codes(lives)
    with empty_shelf() as shelf:
        scanned = [each for sheet in sheets if (each := MeterSheet.scanned(sheet, points, calendar, shelf, checking))]
        batches = batches_of(scanned)
        for each in scanned:
            each.plan(batches, lives, snapshot, checking.options.interval)
        for number, bins in enumerate(batches):
            if parts := [(each, *placed) for each in scanned if (placed := each.placed(number, bins))]:
                yield Batch(parts)
