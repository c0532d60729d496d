"""Closing a month's books for 1,000 agents, against billing that month."""

from argparse import ArgumentParser

from benchmarks.invoicing import timed_issue
from benchmarks.measure import Measured, Row, in_fresh_process, progress, timed
from benchmarks.national_market import (
    MONTH,
    POINTS,
    installation,
    start_django,
    timed_load,
    write_market,
    write_readings,
)


def main(arguments: list[str]) -> list[Row]:
    parser = ArgumentParser(prog="./run bench closing", description=__doc__)
    parser.add_argument("--points", type=int, default=POINTS)
    points = parser.parse_args(arguments).points

    with installation() as folder:
        progress("Loading the month")
        in_fresh_process(timed_load, write_market(folder, points), write_readings(folder, points=points))
        progress("Closing it before it is billed")
        calculated = in_fresh_process(timed_close)
        in_fresh_process(reopen)
        progress("Billing it, and closing it again")
        issued, closed, pack = map(in_fresh_process, (timed_issue, timed_close, timed_pack))
    if not closed.result or closed.result != calculated.result:
        raise RuntimeError("The invoices and the calculation gave different accruals")
    what = f"A close for {issued.result:,} agents"
    return [
        Row(f"{what}, not yet issued, against billing", calculated.seconds, issued.seconds, at_most=2),
        Row(f"{what}, issued, against billing", closed.seconds, issued.seconds, at_most=2),
        Row("Its pack, against billing", pack.seconds, issued.seconds),
    ]


def timed_close() -> Measured:
    start_django()
    from billing.books.operations import close_month

    return timed(lambda: close_month(MONTH, actor="benchmark").close.stored_accruals)


def reopen() -> None:
    start_django()
    from billing.books.operations import reopen_month

    reopen_month(MONTH, "To close it from its invoices", actor="benchmark")


def timed_pack() -> Measured:
    start_django()
    from billing.books.pack import store_pack
    from billing.ledger.models import MonthClose

    return timed(lambda: store_pack(MonthClose.objects.get(reopened_at=None), actor="benchmark").position)
