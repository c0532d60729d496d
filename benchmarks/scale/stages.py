"""The work of a year. Each function runs in a `stage_process`, where Django has been started."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.measure import Measured, timed
from benchmarks.national_market import start_django, write_tables
from benchmarks.scale.market import YEAR
from tariffs.calendar import Month

ACTOR = "benchmark"
PRINTED = 20


@contextmanager
def stage_process() -> Iterator[Callable[..., Measured]]:
    """A fresh process that times each `(stage, *arguments)` given to it. Its peak memory is that of them all."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn"), initializer=start_django) as pool:
        yield lambda *call: pool.submit(_timed_with_database, *call).result()


def alone(stage: Callable[..., Any], *arguments: Any) -> Measured:
    with stage_process() as run:
        return run(stage, *arguments)


def _timed_with_database(stage: Callable[..., Any], *arguments: Any) -> Measured:
    """The CPU time includes the database's, where a query that grows too fast would otherwise hide."""
    before = _database_cpu_seconds()
    measured = timed(stage, *arguments)
    return replace(measured, cpu_seconds=measured.cpu_seconds + _database_cpu_seconds() - before)


def _database_cpu_seconds() -> float:
    from django.db import connection

    connection.ensure_connection()
    fields = Path(f"/proc/{connection.connection.info.backend_pid}/stat").read_text().rpartition(")")[2].split()
    user, system = fields[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def load(path: Path) -> int:
    from settlement.files.readers import uploads_at
    from settlement.intake import load as intake

    return sum(tally.new for tally in intake.load(uploads_at([path]), actor=ACTOR).tables)


def tariff() -> None:
    from settlement.rates.operations import approve_tariff

    approve_tariff(YEAR, "AN-1", actor=ACTOR)


def bill(month: Month) -> int:
    from billing.invoicing.operations import issue_unprinted

    return len(issue_unprinted(month, actor=ACTOR, issued=month.shift(1).first_day).documents)


def pay(month: Month, folder: Path) -> int:
    """One agent in ten pays late enough to bear interest."""
    from billing.documents.models import Document

    invoices = Document.objects.filter(month=month).order_by("agent").values_list("number", "agent", "issued", "total")
    rows = [
        f"ACH-{number},{agent},{issued + timedelta(days=20 if n % 10 else 50)},{total},{number}"
        for n, (number, agent, issued, total) in enumerate(invoices)
    ]
    return load(write_tables(folder / "bank", {"payments": ["reference,agent,date,amount,invoice", *rows]}))


def print_sample() -> int:
    from billing.documents.models import Document
    from billing.pdf.printing import print_documents

    sample = list(Document.objects.order_by("-position")[:PRINTED])
    print_documents(sample, actor=ACTOR)
    return len(sample)


def true_up() -> None:
    from billing.year_close.billed import billed_so_far
    from settlement.true_up.operations import calculate_true_up

    calculate_true_up(YEAR, billed_so_far, actor=ACTOR)


def open_next_year() -> None:
    from billing.year_close.billed import billed_so_far
    from settlement.rates.operations import carry_rates_forward
    from settlement.true_up.operations import approve_true_up

    approve_true_up(YEAR, "AN-2", billed_so_far, actor=ACTOR)
    carry_rates_forward(YEAR + 1, "The tariff is late", actor=ACTOR)


def rebuild() -> int:
    from settlement.log import audit

    return audit.rebuild()


def verify() -> None:
    from settlement.log import audit

    if differences := audit.verify().differences:
        raise RuntimeError(f"verify found differences: {differences[:5]}")


def home_page() -> None:
    from django.contrib.auth.models import User
    from django.test import Client

    browser = Client(headers={"host": "localhost"})
    browser.force_login(User.objects.get_or_create(username=ACTOR, is_staff=True, is_superuser=True)[0])
    if (status := browser.get("/admin/").status_code) != 200:
        raise RuntimeError(f"The admin's home page answered {status}")
