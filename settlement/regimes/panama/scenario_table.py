"""Forecast scenarios. A year's set is one event, since a load replaces all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
import polars as pl
from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.files.headings import has_required
from settlement.files.problems import MOST_SHOWN, Problems
from settlement.files.sheets import Sheet
from settlement.intake.cells import plain_sheet
from settlement.intake.row_table import RowTable
from settlement.intake.table import Loading, Tally
from settlement.log.formats import FrameFormat
from settlement.log.writer import Writer
from settlement.regimes.panama.market_tables import PointCode
from settlement.regimes.panama.year_tables import TariffYear
from settlement.register.columns import CalendarMonth, Code, Number, Power
from settlement.register.rows import Row, fields_of, key_text
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tariffs.panama.scenarios import MonthScenarios, ScenarioSource
from tariffs.refusal import Refusal

SCHEMA = {
    "month": pl.String,
    "scenario": pl.String,
    "point": pl.String,
    "hours": pl.Float64,
    "mw": pl.Float64,
}
SCENARIOS = FrameFormat(name="panama_scenarios", columns=SCHEMA)
KEY = ["month", "scenario", "point"]


@dataclass(frozen=True, kw_only=True)
class ScenarioPower:
    year: TariffYear
    month: Annotated[Month, CalendarMonth(_("month"))]
    scenario: Annotated[str, Code(_("scenario"))]
    point: PointCode
    hours: Annotated[Decimal, Number(_("hours"), most=8784)]
    mw: Annotated[Decimal, Power("MW")]


@dataclass(frozen=True, kw_only=True)
class ScenariosLoaded(Row):
    """The blob is `SCENARIOS`, sorted by month, scenario and point."""

    table = "scenarios"
    title = _("Scenarios")
    key_fields = ("year",)

    year: TariffYear
    blob: str
    scenarios: int

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.blob,)


class ScenarioTable:
    kind = ScenariosLoaded
    name = ScenariosLoaded.table
    title = ScenariosLoaded.title
    fields = fields_of(ScenarioPower)

    def fits(self, headers: Sequence[str]) -> bool:
        return has_required(self.name, self.fields, headers)

    def record(self, sheets: Sequence[Sheet], loading: Loading) -> Tally:
        plain = [plain_sheet(sheet, self.name, self.fields, loading) for sheet in sheets]
        frames = [_typed(each, index) for index, each in enumerate(plain) if each and len(each.cells)]
        tally, stored = Tally(self.name), Snapshot.latest().by_subject(ScenariosLoaded)
        if not frames:
            return tally
        rows = _agreeing(pl.concat(frames), sheets, loading.problems)
        for (year,), given in sorted(rows.partition_by("year", as_dict=True).items()):
            frame, earlier = given.unique(KEY).select(list(SCHEMA)).sort(KEY), stored.get(str(year))
            if earlier and SCENARIOS.fetch(earlier[0].blob).equals(frame):
                tally.unchanged += len(frame)
                continue
            if earlier:
                tally.corrected += len(frame)
            else:
                tally.new += len(frame)
            files = [loading.evidence.keep(sheets[index]) for index in given["sheet"].unique().sort()]
            count = frame.n_unique(["month", "scenario"])
            event = ScenariosLoaded(year=year, blob=SCENARIOS.store(frame), scenarios=count)
            loading.log.append_all([event], [{"file": files[0]}])
        return tally

    def withdraw(self, key: Sequence[str], reason: str | None, log: Writer) -> str:
        return RowTable(ScenariosLoaded).withdraw(key, reason, log)

    def refers_to(self, snapshot: Snapshot, table: str, code: str) -> bool:
        sets = snapshot.rows(ScenariosLoaded) if table == "points" else ()
        return any(code in SCENARIOS.fetch(each.blob)["point"] for each in sets)


def _typed(plain: Sheet, index: int) -> pl.DataFrame:
    return plain.cells.with_columns(
        pl.col("year").cast(pl.Float64).cast(pl.Int64),
        pl.col("hours", "mw").cast(pl.Float64),
        sheet=pl.lit(index),
        row=plain.rows,
    )


def _agreeing(rows: pl.DataFrame, sheets: Sequence[Sheet], problems: Problems) -> pl.DataFrame:
    """Reports rows that contradict their year or an earlier row, and gives those that are in their year."""

    def blame(bad: pl.DataFrame, column: str, cause: Callable[[dict[str, Any]], str]) -> None:
        for row in bad.head(MOST_SHOWN).iter_rows(named=True):
            problems.add(sheets[row["sheet"]].label, row["row"], column, cause(row))
        problems.unlisted += max(len(bad) - MOST_SHOWN, 0)

    def repeated(row: dict[str, Any]) -> str:
        return gettext("%(key)s is also in row %(row)d of %(file)s, with another value") % {
            "key": key_text(row[name] for name in KEY),
            "row": row["first_row"],
            "file": sheets[row["first_sheet"]].label,
        }

    years = {month: CALENDAR.year_of(Month(month)) for month in rows["month"].unique()}
    in_year = pl.col("month").replace_strict(years, return_dtype=pl.Int64) == pl.col("year")
    blame(rows.filter(~in_year), "month", lambda row: gettext("%(month)s is not in tariff year %(year)d") % row)
    rows = rows.filter(in_year)
    blame(
        rows.filter(pl.col("hours") != pl.col("hours").first().over("month", "scenario")),
        "hours",
        lambda _row: gettext("an earlier row gives this scenario another duration"),
    )
    twice = rows.filter(rows.select(KEY).is_duplicated())
    twice = twice.with_columns(pl.col("mw", "row", "sheet").first().over(KEY).name.prefix("first_"))
    blame(twice.filter(pl.col("mw") != pl.col("first_mw")), "mw", repeated)
    return rows


def forecast_scenarios(snapshot: Snapshot, year: int) -> ScenarioSource:
    loaded = snapshot.by_subject(ScenariosLoaded).get(str(year))
    if not loaded:
        raise Refusal(gettext("There are no scenarios for %(year)d. Load the table of scenarios.") % {"year": year})
    # Kept packed: a year of hours on a large grid would fill memory.
    packed = snapshot.keep(("scenarios", year), lambda: SCENARIOS.scan(loaded[0].blob))

    def of_month(month: Month) -> MonthScenarios:
        """A point that a scenario does not name has 0 MW in it."""
        rows = packed.filter(pl.col("month") == str(month)).collect()
        states = rows.unique("scenario").sort("scenario")
        points = rows["point"].unique().sort()
        mw = np.zeros((len(states), len(points)))
        if len(rows):
            at = [rows[column].rank("dense").to_numpy() - 1 for column in ("scenario", "point")]
            mw[at[0], at[1]] = rows["mw"].to_numpy()
        return MonthScenarios(
            month=month,
            names=tuple(states["scenario"]),
            points=tuple(points),
            hours=states["hours"].to_numpy(),
            mw=mw,
        )

    return of_month
