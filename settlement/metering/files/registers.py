"""Running totals: telling them from intervals by their values, and reading them by difference.

`readings` are in order of point and minute, and hold all that a sheet gives for their points.
"""

import polars as pl
from django.utils.translation import gettext as _
from polars import col

from settlement.metering.files.blame import Blame
from settlement.metering.files.clocks import DAY
from settlement.metering.validation.context import rated
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Doubt

# A real load climbs for hours, and so it takes many rises, or else values that the point could not have.
FEW_RISES, MANY_RISES = 4, 12
MOST_OF_A_DAY, OVER_A_DAY = 20 * 60, 26 * 60
TIMES_ITS_SIZE = 2
# As a register, a point would be all but idle if it rose by less than this share of its size.
IDLE = 0.01
# A rise of this many times what nine in ten of the point's rises stay under is a change of meter or of scale.
LEAP = 20
_SAME_POINT = col("point") == col("point").shift()


def check_intervals(readings: pl.DataFrame, codes: pl.Series, blame: Blame, snapshot: Snapshot) -> list[str]:
    """Refuse the points whose values can only be a register's, and give a doubt for those that may be."""
    climbing = _climbing(readings)
    if climbing.is_empty():
        return []
    climbing = _sized(climbing.with_columns(point=codes.gather(climbing["point"])), snapshot)
    size, span, rises = col("size"), col("span"), col("rises")
    per_hour = 60 / col("minutes")
    too_large = (col("middle") * per_hour > TIMES_ITS_SIZE * size) & (col("rise") * per_hour <= TIMES_ITS_SIZE * size)
    steady = (rises >= MANY_RISES) & (rises > 2 * span / DAY) & (col("falls") <= 1 + span // (30 * DAY))
    all_day = steady & (col("falls") == 0) & (span >= MOST_OF_A_DAY) & (col("first") > 3 * col("rise"))
    all_day &= (col("rise") * per_hour >= IDLE * size).fill_null(True)
    sure = too_large.fill_null(False) | (steady & (span > OVER_A_DAY)) | (all_day & (rises >= 4 * MANY_RISES))
    cause = _(
        "the values of %(point)s keep rising, as a meter's running total does; "
        "give --values register to read them by difference, or --values interval if each is its interval's own"
    )
    blame.rows(climbing.filter(sure), "value", lambda row: cause % row)
    doubted = climbing.filter(all_day & ~sure)["point"].sort()
    return [Doubt(f"{blame.label}: {cause % {'point': point}}.") for point in doubted]


def _climbing(readings: pl.DataFrame) -> pl.DataFrame:
    """The points whose energies rise, and fall only as a reset does. Zeros may be a register's missed readings."""
    energies = readings.select("point", "minute", "day", "value", "row", "column", "power")
    energies = energies.filter(col("value") > 0, ~col("power"))
    steps = energies.with_columns(
        step=pl.when(_SAME_POINT).then(col("value").diff()), elapsed=pl.when(_SAME_POINT).then(col("minute").diff())
    )
    step = col("step")
    counts = steps.group_by("point").agg(
        rises=(step > 0).sum(),
        falls=(step < 0).sum(),
        dips=((step < 0) & (col("value") > -step)).sum(),
        span=col("minute").last() - col("minute").first(),
    )
    rises = col("rises")
    few_falls = (col("falls") <= 1 + col("span") // DAY) & (col("falls") * FEW_RISES <= rises)
    counts = counts.filter(rises >= FEW_RISES, few_falls, col("dips") * 50 <= rises)
    figures = (
        steps.filter(col("point").is_in(counts["point"].implode()))
        .group_by("point")
        .agg(
            col("row", "column", "day").first(),
            first=col("value").first(),
            middle=col("value").median(),
            rise=step.filter(step > 0).median(),
            minutes=col("elapsed").filter(col("elapsed") > 0).min(),
        )
    )
    return counts.join(figures, on="point")


def _sized(points: pl.DataFrame, snapshot: Snapshot) -> pl.DataFrame:
    """Add `size`: the capacity or the foreseen peak in W, where one is recorded."""
    if not snapshot.position:
        return points.with_columns(size=pl.lit(None, pl.Int64))
    size = pl.coalesce(pl.when(col(name) > 0).then(name) for name in ("largest", "foreseen"))
    return points.join(rated(points.select("point", "day"), snapshot).select("point", size=size), "point", "left")


def by_difference(readings: pl.DataFrame, codes: pl.Series, blame: Blame) -> tuple[pl.DataFrame, list[str]]:
    """Each `value` becomes the rise in the `elapsed` minutes up to it, or null where that is not the energy."""
    blame.rows(
        readings.filter("power").head(1), "value", lambda _row: _("a running total is in kWh or MWh, and not a power")
    )
    value, step = col("value"), col("step")
    known = readings.with_row_index().drop_nulls("value").with_columns((value.round(3) + 0.5).floor())
    again = (_SAME_POINT & (col("minute").diff() == 0)).fill_null(False)
    cause = _("this time is also in row %(row)d of %(file)s")
    clashes = known.with_columns(earlier=col("row").shift()).filter(again & (value.diff() != 0))
    blame.rows(clashes, "stamp", lambda row: cause % {"row": row["earlier"], "file": blame.label})
    known = known.filter(~again).with_columns(
        step=pl.when(_SAME_POINT).then(value.diff()), elapsed=pl.when(_SAME_POINT).then(col("minute").diff())
    )
    fell, before = step < 0, value - step
    rate = step / col("elapsed")
    known = known.with_columns(
        low=pl.when(fell).then(value).forward_fill().over("point"),
        high=pl.when(fell).then(before).forward_fill().over("point"),
        usual=rate.filter(step > 0).quantile(0.9, "lower").over("point"),
    )
    # A register that drops out stays at its low, and then comes back to where it was.
    dropped_out = (before == col("low")) & ((step == 0) | (value >= col("high")))
    spike = (step > 0) & fell.shift(-1) & (value.shift(-1) >= before)
    known = known.with_columns(broken=pl.any_horizontal(fell, dropped_out, spike, rate > LEAP * col("usual")))
    known = known.with_columns(col("broken").fill_null(False), point=codes.gather(known["point"]))

    points = known.group_by("point").agg(
        col("row", "column").first(), falls=fell.sum(), steps=step.count(), day=col("day").filter("broken").first()
    )
    cause = _("the values of %(point)s often fall, so they are no running total; leave out --values register")
    blame.rows(points.filter(col("falls") > 2, col("falls") * 5 > col("steps")), "value", lambda row: cause % row)
    cause = _("%(point)s has one reading of its running total, and an interval takes two")
    blame.rows(points.filter(col("steps") == 0), "value", lambda row: cause % row)
    doubt = _(
        "%(file)s: the running total of %(point)s falls or leaps, first on %(day)s, as in a roll-over or a reset. "
        "Those intervals were left as gaps: check the meter."
    )
    broken = points.drop_nulls("day").sort("point").rows(named=True)

    def spread(values: pl.Series) -> pl.Series:
        return pl.repeat(None, len(readings), dtype=values.dtype, eager=True).scatter(known["index"], values)

    rises = known.select(pl.when(~col("broken")).then(step)).to_series()
    readings = readings.with_columns(value=spread(rises), elapsed=spread(known["elapsed"]))
    return readings, [Doubt(doubt % {**row, "file": blame.label}) for row in broken]
