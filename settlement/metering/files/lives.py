"""Readings outside a point's life."""

from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl
from django.utils.translation import gettext as _

from settlement.metering.files.blame import Blame
from settlement.metering.meters import meter_days
from settlement.protocol.regime import Life
from settlement.register.snapshot import Snapshot


def within_lives(
    days: pl.DataFrame, lives: Mapping[str, Sequence[Life]], blame: Blame, snapshot: Snapshot
) -> pl.DataFrame:
    """Drop the days that are not their point's, and report once for each point those that have energy."""
    spans = pl.DataFrame(
        [(point, life.start, life.end or date.max) for point in days["point"].unique() for life in lives[point]],
        schema={"point": pl.String, "first": pl.Date, "last": pl.Date},
        orient="row",
    )
    alive = days.select("point", "day").join(spans, on="point").filter(pl.col("day").is_between("first", "last"))
    kept = alive.select("point", "day")
    outside = days.join(kept, on=["point", "day"], how="anti").sort("day")
    if outside.is_empty():
        return days
    # Exports fill the days before a plant starts with zeros, which say nothing.
    energy = outside.with_columns(row="energy_row").drop_nulls("row")
    blame.rows(
        energy.sort("row").unique("point", keep="first"),
        "value",
        lambda row: _("%(point)s has energy on %(day)s, outside its start and end dates") % row,
    )
    # But a zero must still cancel energy that was stored before the point's dates were corrected.
    stored = meter_days(snapshot, outside["day"][0], outside["day"][-1]).filter(point__in=set(outside["point"]))
    kept = kept.vstack(pl.DataFrame(list(stored.values_list("point", "day")), schema=kept.schema, orient="row"))
    return days.join(kept, on=["point", "day"], how="semi")
