"""An invented market of national size, and the bare COPY that loading and billing it are measured against.

    with installation() as folder:
        copy = bare_copy(folder)
        in_fresh_process(timed_load, write_market(folder), write_readings(folder))

Django is imported only inside the stages, which run in fresh processes on the installation's database.
"""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl
import psycopg

from benchmarks.measure import Measured, in_fresh_process, timed
from peaje.embedded.postgres import Postgres
from peaje.home import Home
from tariffs.calendar import Month, days_between

POINTS = 1000
MONTH = Month("2024-07")
ZONES = range(1, 11)
QUARTERS = 96


@contextmanager
def installation() -> Iterator[Path]:
    """A scratch folder, and an empty, migrated database that fresh processes find through the environment."""
    with tempfile.TemporaryDirectory(prefix="peaje-bench-") as name:
        folder = Path(name)
        # As root, the server runs under another account, which must reach its data.
        folder.chmod(0o711)
        home = Home(folder / "home")
        with (
            Postgres(home).running() as url,
            patch.dict(os.environ, PEAJE_HOME=str(home.path), DATABASE_URL=url, PEAJE_LANGUAGE="en"),
        ):
            in_fresh_process(_migrate)
            yield folder


def start_django() -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "peaje.settings"
    django.setup()


def _migrate() -> None:
    start_django()
    from peaje.servers import migrate_if_pending

    migrate_if_pending()


def timed_load(*paths: Path) -> Measured:
    """What `peaje load` does after start-up. Its result is the number of new rows and readings."""
    start_django()
    from settlement.files.readers import uploads_at
    from settlement.intake.load import load

    return timed(lambda: sum(tally.new for tally in load(uploads_at(paths), actor="benchmark").tables))


def point_codes(points: int) -> list[str]:
    return [f"P{number:04}" for number in range(points)]


def size_mw(number: int) -> int:
    """Even points generate, and each odd one consumes what the one before it generates."""
    return 6 + number // 2 % 20


def write_market(folder: Path, points: int = POINTS) -> Path:
    """A folder with all that billing needs but the readings: an agent for each point, and published rates."""
    numbered = list(enumerate(point_codes(points)))
    kinds = ("generator,hydro", "demand,")
    sides = ("generation", "demand")
    tables = {
        "parameters": ["name,value", "period_start,2024", "cpi_base_month,2023-12", "transition_end,2020-01-01"],
        "agents": ["agent,name", *(f"A{code},Agente {number}" for number, code in numbered)],
        "nodes": ["node,name,zone", *(f"N{zone},Barra {zone},{zone}" for zone in ZONES)],
        "points": [
            "point,agent,node,kind,technology,start",
            *(f"{code},A{code},N{ZONES[n // 2 % len(ZONES)]},{kinds[n % 2]},2020-01-01" for n, code in numbered),
        ],
        "capacity": ["point,date,capacity_mw", *(f"{code},2020-01-01,{size_mw(n)}" for n, code in numbered[::2])],
        "forecast": [
            "year,point,energy_mwh,peak_mw",
            *(f"2024,{code},{size_mw(n) * 5256},{size_mw(n) if n % 2 else ''}" for n, code in numbered),
        ],
        "published_rates": [
            "year,charge,side,zone,rate,reference",
            *(f"2024,use_energy,{side},{zone},{zone / 4},AN-1" for side in sides for zone in ZONES),
            *(f"2024,{charge},{side},,0.25,AN-1" for side in sides for charge in ("use_stamp", "soi_cnd")),
        ],
    }
    return write_tables(folder / "market", tables)


def write_tables(folder: Path, tables: dict[str, list[str]]) -> Path:
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    return folder


def write_readings(
    folder: Path, *, points: int = POINTS, first: Month = MONTH, months: int = 1, wide: bool = False
) -> Path:
    """Quarter hours from `first` on, in order of time: a daily curve with noise, the same in both layouts."""
    path = folder / f"readings-{'wide' if wide else 'long'}-{months}.csv"
    with path.open("wb") as file:
        for day in days_between(first.first_day, first.shift(months - 1).last_day):
            _day_of_readings(day, points, wide=wide).write_csv(file, include_header=day == first.first_day)
    return path


def _day_of_readings(day: date, points: int, *, wide: bool) -> pl.DataFrame:
    midnight, codes = datetime.combine(day, datetime.min.time()), point_codes(points)
    starts = pl.Series("start", [f"{midnight + timedelta(minutes=15 * n):%Y-%m-%d %H:%M}" for n in range(QUARTERS)])
    curve = 0.6 - 0.15 * np.cos(np.linspace(0, 2 * np.pi, QUARTERS, endpoint=False))
    noise = np.random.default_rng(day.toordinal()).uniform(0.95, 1.05, (QUARTERS, points))
    kwh = (curve[:, None] * noise * [size_mw(number) * 250 for number in range(points)]).round(3)
    if wide:
        return pl.DataFrame(kwh, schema=codes, orient="row").insert_column(0, starts)
    row, column = np.divmod(np.arange(kwh.size), points)
    return pl.DataFrame({"point": pl.Series(codes).gather(column), "start": starts.gather(row), "kwh": kwh.ravel()})


def bare_copy(folder: Path, points: int = POINTS) -> Measured:
    """The month's long file, copied unchecked into a table with a row per reading and a primary key."""
    path = write_readings(folder, points=points)
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as database:
        # Keyed in the file's own order, which is the quickest for the index.
        database.execute(
            'CREATE TABLE bare (point text COLLATE "C", start timestamp, kwh float8, PRIMARY KEY (start, point))'
        )

        def copy() -> int:
            with path.open("rb") as file, database.cursor() as cursor:
                with cursor.copy("COPY bare FROM STDIN (FORMAT csv, HEADER)") as target:
                    while piece := file.read(2**20):
                        target.write(piece)
                return cursor.rowcount

        measured = timed(copy)
        database.execute("DROP TABLE bare")
        # Otherwise the next stage would pay for writing out this one's pages.
        database.execute("CHECKPOINT")
    return measured
