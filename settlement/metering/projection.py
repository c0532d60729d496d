"""Readings as an event, and the event as meter days."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from django.db import connection
from django.utils.translation import gettext_noop

from settlement.log.events import Event, Recorded
from settlement.log.formats import FrameFormat
from settlement.log.projections import projects
from settlement.metering.models import MISSING

# PostgreSQL's binary forms, which numpy can write and read without a Python object per reading.
ARRAY_ELEMENT = np.dtype([("size", ">i4"), ("value", ">i8")])
ARRAY_HEADER = struct.Struct(">iiiii")
BIGINT_OID = 20
COPY_SIGNATURE = b"PGCOPY\n\xff\r\n\0" + bytes(8)
POSTGRES_EPOCH = date(2000, 1, 1)
DAYS_PER_WRITE = 2000

METER_DAYS = FrameFormat(
    name="meter_days", columns={"point": pl.String, "day": pl.Date, "minutes": pl.Int16, "wh": pl.List(pl.Int64)}
)


@dataclass(frozen=True, kw_only=True)
class EnergyMetered(Event):
    """The blob is `METER_DAYS`: each changed day, whole, as it now stands."""

    title = gettext_noop("Energy metered")

    blob: str
    first_day: date
    last_day: date
    days: int
    # The positions of the files that it came from.
    files: tuple[int, ...] = ()
    reason: str | None = None

    @property
    def dates(self) -> tuple[date, ...]:
        """Readings that are withdrawn come from no file, and may be of any date."""
        return (self.first_day, self.last_day) if self.files else ()

    @property
    def stream(self) -> str:
        return "readings"

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.blob,)


@projects(EnergyMetered)
def keep_meter_days(batch: Sequence[Recorded[EnergyMetered]]) -> None:
    for recorded in batch:
        event, position = recorded.event, recorded.position
        days = METER_DAYS.fetch(event.blob)
        with connection.cursor() as cursor:
            with cursor.copy(
                "COPY settlement_meterday (point, day, position, minutes, total_wh, peak_w, missing, wh)"
                " FROM STDIN (FORMAT binary)"
            ) as copy:
                copy.write(COPY_SIGNATURE)
                for alike in days.with_columns(slots=pl.col("wh").list.len()).partition_by("minutes", "slots"):
                    for part in alike.iter_slices(DAYS_PER_WRITE):
                        copy.write(b"".join(_binary_rows(part, position)))
                copy.write(struct.pack(">h", -1))
            # A window, not a join: the planner has no statistics yet on the rows just copied.
            cursor.execute(
                "UPDATE settlement_meterday SET superseded_at = %(position)s WHERE ctid = ANY(ARRAY("
                " SELECT ctid FROM ("
                " SELECT ctid, lead(position) OVER (PARTITION BY day, point ORDER BY position) AS next"
                " FROM settlement_meterday WHERE superseded_at IS NULL AND day BETWEEN %(first)s AND %(last)s"
                " AND point = ANY(%(points)s)"
                ") AS versions WHERE next IS NOT NULL))",
                {
                    "position": position,
                    "first": event.first_day,
                    "last": event.last_day,
                    "points": days["point"].unique().to_list(),
                },
            )


def _binary_rows(days: pl.DataFrame, position: int) -> Iterator[bytes]:
    minutes, slots = days["minutes"][0], days["slots"][0]
    wh = days["wh"].list.to_array(slots).to_numpy()
    known = np.maximum(wh, 0)
    window = max(minutes, 15)
    peaks = known.reshape(len(wh), -1, window // minutes).sum(axis=2).max(axis=1) * (60 // window)
    elements = np.empty(wh.shape, ARRAY_ELEMENT)
    elements["size"], elements["value"] = 8, wh
    array_start = struct.pack(">i", ARRAY_HEADER.size + slots * ARRAY_ELEMENT.itemsize)
    array_start += ARRAY_HEADER.pack(1, 0, BIGINT_OID, slots, 1)
    fixed = struct.Struct(">ii iq ih iq iq ih")
    for point, day, total, peak, missing, values in zip(
        days["point"],
        days["day"].to_list(),
        known.sum(axis=1).tolist(),
        peaks.tolist(),
        (wh == MISSING).sum(axis=1).tolist(),
        elements,
        strict=True,
    ):
        code = point.encode()
        yield struct.pack(">hi", 8, len(code)) + code
        yield fixed.pack(4, (day - POSTGRES_EPOCH).days, 8, position, 2, minutes, 8, total, 8, peak, 2, missing)
        yield array_start + values.tobytes()
