"""What days are held against: the register, and the stored days around them."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

import numpy as np
import polars as pl
from django.db import connection

from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot

POINT_DAY = ["point", "day"]


def _watts(mw: Decimal | None) -> int | None:
    return None if mw is None else int(mw * 10**6)


def _register(snapshot: Snapshot) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """A row per point, per point and change of capacity, and per point and tariff year."""
    ratings = regime_of(snapshot).ratings(snapshot)
    points = pl.DataFrame(
        [(point, each.supplies, each.is_plant, each.pays_on_peak) for point, each in ratings.items()],
        schema={"point": pl.String, "supplies": pl.Boolean, "is_plant": pl.Boolean, "pays_on_peak": pl.Boolean},
        orient="row",
    )
    steps = pl.DataFrame(
        [(point, day, _watts(mw)) for point, each in ratings.items() for day, mw in each.capacity_mw.items()],
        schema={"point": pl.String, "since": pl.Date, "capacity": pl.Int64},
        orient="row",
    )
    years = pl.DataFrame(
        [
            (point, year, _watts(each.expected_mw.get(year)), year in each.peak_fixed_in)
            for point, each in ratings.items()
            for year in {*each.expected_mw, *each.peak_fixed_in}
        ],
        schema={"point": pl.String, "year": pl.Int32, "foreseen": pl.Int64, "peak_fixed": pl.Boolean},
        orient="row",
    )
    largest = steps.group_by("point").agg(largest=pl.col("capacity").max())
    return points.join(largest, on="point", how="left"), steps.sort("since"), years


def tariff_year(snapshot: Snapshot) -> pl.Expr:
    day = pl.col("day").dt
    return (day.year() - (day.month() < regime_of(snapshot).calendar.first_month)).cast(pl.Int32).alias("year")


def rated(days: pl.DataFrame, snapshot: Snapshot) -> pl.DataFrame:
    """Add each point's `Rating`: its `capacity` that day, the `largest` ever recorded, and the power `foreseen`."""
    points, steps, years = snapshot.keep("rating frames", lambda: _register(snapshot))
    return (
        days.sort("day")
        .join_asof(steps, left_on="day", right_on="since", by="point", check_sortedness=False)
        .with_columns(tariff_year(snapshot))
        .join(points, on="point")
        .join(years, on=["point", "year"], how="left")
        .with_columns(pl.col("capacity", "largest").fill_null(0), pl.col("peak_fixed").fill_null(False))
    )


def sides(snapshot: Snapshot) -> pl.DataFrame:
    return snapshot.keep("rating frames", lambda: _register(snapshot))[0].select("point", "supplies")


def living(days: pl.Series, snapshot: Snapshot, points: Collection[str] | None = None) -> pl.DataFrame:
    """Each point with those of these days on which it must be metered, and their `length` in minutes."""
    regime = regime_of(snapshot)
    lives = pl.DataFrame(
        [
            (point, life.start, life.end or date.max)
            for point, each in regime.lives(snapshot).items()
            if points is None or point in points
            for life in each
        ],
        schema={"point": pl.String, "start": pl.Date, "end": pl.Date},
        orient="row",
    )
    lengths = pl.DataFrame({"day": days, "length": [regime.calendar.day_minutes(day) for day in days]})
    alive = lives.join(lengths, how="cross").filter(pl.col("day").is_between("start", "end", closed="left"))
    return alive.select(*POINT_DAY, "length")


def stored_days(
    snapshot: Snapshot, days: pl.DataFrame, first: date, last: date, *, with_other_points: bool = False
) -> pl.DataFrame:
    """The `total`, `peak`, and minutes `missing` and of `length`, of each current day of the points of `days`.

    `days` are shapes, which include any day of those points that was recorded after the snapshot.
    With other points, it also has every point's readings on their dates.
    """
    # One value a column: a Python object for each row would take longer than all the checks.
    columns = ("day - '1970-01-01'", "total_wh", "peak_w", "missing * minutes", "cardinality(wh) * minutes")
    packed = ", ".join(f"string_agg(int8send(({column})::bigint), '')" for column in columns)
    dates = days["day"].unique().to_list() if with_other_points else []
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT string_agg(point, chr(10)), {packed} FROM settlement_meterday"
            " WHERE superseded_at IS NULL AND position <= %s AND day BETWEEN %s AND %s"
            " AND (day = ANY(%s::date[]) OR point = ANY(%s::text[]))",
            [snapshot.position, first, last, dates, days["point"].unique().to_list()],
        )
        codes, *figures = cursor.fetchone()
    stored = pl.DataFrame(
        {
            name: np.frombuffer(raw or b"", ">i8").astype(np.int64)
            for name, raw in zip(("day", "total", "peak", "missing", "length"), figures, strict=True)
        }
    ).with_columns(
        pl.col("day").cast(pl.Int32).cast(pl.Date), point=pl.Series(codes.split("\n") if codes else [], dtype=pl.String)
    )
    own = days.with_columns(missing=pl.col("length") - pl.col("known")).select(stored.columns)
    return pl.concat([stored.join(own, on=POINT_DAY, how="anti"), own])
