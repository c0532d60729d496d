"""Importing and matching a statement of 10,000 lines for 1,000 agents, against a load of as many payments."""

from argparse import ArgumentParser
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from benchmarks.invoicing import timed_issue
from benchmarks.measure import Measured, Row, in_fresh_process, progress, timed
from benchmarks.national_market import (
    POINTS,
    installation,
    start_django,
    timed_load,
    write_market,
    write_readings,
)

LINES_EACH = 10
# Each names its agent in another way, but for the last, which is left for a person.
WORDINGS = (
    "ACH CREDITO {number}",
    "TRANSFERENCIA DE {name} PEAJE",
    "PAGO {agent} JULIO",
    "ABONO FACT {counter}",
    "DEPOSITO",
)


def main(arguments: list[str]) -> list[Row]:
    parser = ArgumentParser(prog="./run bench bank", description=__doc__)
    parser.add_argument("--agents", type=int, default=POINTS)
    agents = parser.parse_args(arguments).agents

    with installation() as folder:
        progress("Billing a month")
        in_fresh_process(timed_load, write_market(folder, agents), write_readings(folder, points=agents, wide=True))
        in_fresh_process(timed_issue)
        owners = in_fresh_process(write_files, folder).result
        progress("Loading the payments")
        load = in_fresh_process(timed_payments, folder / "payments.csv")
        progress("Importing and matching the statement")
        bank = in_fresh_process(timed_statement, folder / "statement.csv")
    if load.result != len(owners) or bank.result != {line: agent for line, agent in owners.items() if agent}:
        raise RuntimeError(f"{load.result} payments were loaded, and {len(bank.result)} lines applied, not as written")
    what = f"{len(owners):,} lines"
    return [
        Row(f"{what}, imported and applied, against a load", bank.seconds, load.seconds, at_most=10),
        Row(f"{what}, CPU", bank.cpu_seconds, load.cpu_seconds),
        Row(f"{what}, memory", bank.peak_mb, unit="MB"),
    ]


def write_files(folder: Path) -> dict[int, str | None]:
    """The same instalments in both. Gives the agent that each line names."""
    start_django()
    from billing.documents.models import Document

    invoices, balance, owners = list(Document.objects.order_by("position")), Decimal(0), dict[int, str | None]()
    payments, statement = ["reference,agent,date,amount"], ["Fecha,Referencia,Descripción,Débito,Crédito,Saldo"]
    for turn in range(LINES_EACH):
        for invoice in invoices:
            line, wording = len(owners) + 1, WORDINGS[turn % len(WORDINGS)]
            day, amount = invoice.issued + timedelta(days=13 + turn), round(invoice.total / (LINES_EACH + turn), 2)
            name = f"AGENTE {int(invoice.agent[2:])}"
            text = wording.format(number=invoice.number, name=name, agent=invoice.agent, counter=invoice.counter)
            balance += amount
            owners[line] = None if text == wording else invoice.agent
            payments.append(f"ACH-{line},{invoice.agent},{day},{amount}")
            statement.append(f"{day:%d/%m/%Y},{500_000 + line},{text},,{amount},{balance}")
    for name, rows in {"payments": payments, "statement": statement}.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    return owners


def timed_payments(path: Path) -> Measured:
    """Rolled back, so that the statement finds the same books. The baseline thus saves its commit."""
    start_django()
    from django.db import transaction

    with transaction.atomic():
        measured = timed_load(path)
        transaction.set_rollback(True)
    return measured


def timed_statement(path: Path) -> Measured:
    """Its result is the agent that each applied line paid."""
    start_django()
    from billing.bank.importing import import_statements
    from billing.bank.models import BankLink
    from billing.bank.operations import apply_certain
    from settlement.files.readers import uploads_at

    def both() -> None:
        import_statements(uploads_at([path]), actor="benchmark")
        apply_certain(actor="benchmark")

    return replace(timed(both), result=dict(BankLink.objects.values_list("line", "agent")))
