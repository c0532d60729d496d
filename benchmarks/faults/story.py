"""What staff do in a year. They ask for each job once, and repeat only a request that got no answer."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import psycopg
from django.db import InterfaceError, OperationalError, connection

from billing.year_close.billed import billed_so_far
from peaje.servers import migrate_if_pending
from settlement.files.readers import uploads_at
from settlement.intake.load import load
from settlement.jobs.models import Job
from settlement.jobs.queue import submit
from settlement.rates.operations import approve_tariff
from settlement.true_up.operations import approve_true_up
from tariffs.calendar import Month

T = TypeVar("T")

MARKET = Path(__file__).parents[2] / "tests/data/worked/input"
CORRECTION = "point,start,kwh\nD-CAPITAL,2024-07-01 00:00,250000\nG-TERMICA,2024-07-01 00:00,270000\n"
FIRST_MONTH = Month("2024-07")
CLERK, APPROVER = "clerk", "approver"
POLL_SECONDS = 0.05


def load_market() -> None:
    migrate_if_pending()
    load(uploads_at([MARKET]), actor=CLERK)


def settle(folder: Path) -> None:
    _put_tariff_in_force(2024)
    for offset in range(12):
        month = FIRST_MONTH.shift(offset)
        _bill(month, f"{month.shift(1)}-05", reviewed=offset % 4 == 0)
        if offset == 2:
            (folder / "readings.csv").write_text(CORRECTION)
            _answered(partial(load, uploads_at([folder / "readings.csv"]), actor=CLERK))
            _bill(FIRST_MONTH, f"{month.shift(1)}-10", reviewed=True)
    run = _job("true_up", CLERK, "2024", year=2024)["true_up"]
    _answered(lambda: approve_true_up(2024, "AN-T", billed_so_far, actor=APPROVER, run=run))
    _put_tariff_in_force(2025)
    _bill(FIRST_MONTH.shift(12), f"{FIRST_MONTH.shift(13)}-05", reviewed=True)


def _put_tariff_in_force(year: int) -> None:
    run = _job("tariff", CLERK, str(year), year=year)["run"]
    _answered(lambda: approve_tariff(year, f"AN-{year}", actor=APPROVER, run=run))


def _bill(month: Month, day: str, *, reviewed: bool) -> None:
    subject = f"{month} on {day}"
    drafts = _job("draft", CLERK, subject, month=month, issued=day)["draft_run"] if reviewed else None
    _job("issue", APPROVER, subject, month=month, issued=day, reviewed=drafts)


def _job(kind: str, actor: str, subject: str, **arguments: Any) -> dict[str, Any]:
    job = _answered(lambda: submit(kind, actor=actor, occasion=f"{actor}: {kind} {subject}", **arguments))
    while job.is_open:
        time.sleep(POLL_SECONDS)
        _answered(job.refresh_from_db)
    if job.state != Job.State.DONE:
        raise RuntimeError(f"{job} ended as {job.state}: {job.outcome}")
    return job.result


def _answered(request: Callable[[], T]) -> T:
    while True:
        try:
            return request()
        except (OperationalError, InterfaceError, psycopg.OperationalError):
            connection.close()
            time.sleep(POLL_SECONDS)
