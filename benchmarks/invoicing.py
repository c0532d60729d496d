"""Billing a month of quarter hours for 1,000 agents, against a bare COPY of its readings."""

from argparse import ArgumentParser

from benchmarks.measure import Measured, Row, in_fresh_process, progress, timed
from benchmarks.national_market import (
    MONTH,
    POINTS,
    bare_copy,
    installation,
    start_django,
    timed_load,
    write_market,
    write_readings,
)


def main(arguments: list[str]) -> list[Row]:
    parser = ArgumentParser(prog="./run bench invoicing", description=__doc__)
    parser.add_argument("--points", type=int, default=POINTS)
    points = parser.parse_args(arguments).points

    with installation() as folder:
        progress("A bare COPY")
        copy = bare_copy(folder, points)
        progress("Loading the month")
        in_fresh_process(timed_load, write_market(folder, points), write_readings(folder, points=points))
        progress("Billing it")
        issued, printed = in_fresh_process(timed_issue), in_fresh_process(timed_printing)
    if issued.result != points:
        raise RuntimeError(f"{issued.result} invoices were issued to {points} agents")
    what = f"{points:,} invoices"
    return [
        Row(f"{what}, issued, against COPY", issued.seconds, copy.seconds, at_most=3),
        Row(f"{what}, memory", issued.peak_mb, unit="MB"),
        Row(f"{what}, their PDFs, against COPY", printed.seconds, copy.seconds),
    ]


def timed_issue() -> Measured:
    start_django()
    from billing.invoicing.operations import issue_unprinted

    day = MONTH.shift(1).first_day
    return timed(lambda: len(issue_unprinted(MONTH, actor="benchmark", issued=day).documents))


def timed_printing() -> Measured:
    start_django()
    from billing.documents.models import Document
    from billing.pdf.printing import print_documents

    return timed(lambda: print_documents(Document.objects.order_by("position"), actor="benchmark"))
