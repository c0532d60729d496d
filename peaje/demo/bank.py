"""The demo's bank: a statement for each month's invoices, and the treasurer's work on it."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Sum

from billing.bank.events import LineKind
from billing.bank.importing import import_statements
from billing.bank.models import BankLine
from billing.bank.operations import apply_certain, classify_line
from billing.documents.content import Kind
from billing.documents.models import Document
from peaje.demo.stage import ACTOR
from settlement.files.readers import Upload
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from tariffs.calendar import Month
from tariffs.money import ZERO

# From the day of the invoices.
DAYS_TO_PAY, DAYS_TO_BOUNCE, DAYS_TO_PAY_AGAIN, DAYS_TO_PAY_LATE = 20, 21, 22, 55
WORDINGS = ("ACH {number} {name}", "TRANSFERENCIA FACT {counter} {name}", "BANCA EN LINEA PAGO {number}")
FEE, RETURNED = "COMISION POR MANEJO DE CUENTA", "CHEQUE DEVUELTO SIN FONDOS"
CLASSIFIED = {RETURNED: LineKind.REVERSAL, FEE: LineKind.FEE}


@dataclass(frozen=True)
class Line:
    day: date
    reference: str
    description: str
    amount: Decimal


def collect(
    month: Month,
    issued: date,
    late_payer: str,
    *,
    bounced: str | None = None,
    stranger: bool = False,
    late_pays: bool = True,
) -> None:
    """What came in between a month's invoices and the next. The fee is cleared last, so it marks the step as done."""
    day = issued + timedelta(days=DAYS_TO_PAY)
    if BankLine.objects.filter(day=day, description=FEE, state=BankLine.State.CLASSIFIED).exists():
        return
    lines = [line for agent, line in _payments(month.shift(-1), DAYS_TO_PAY_LATE) if agent == late_payer and late_pays]
    for agent, line in _payments(month, DAYS_TO_PAY):
        if agent != late_payer:
            lines += _by_a_bad_cheque(agent, line, issued) if agent == bounced else [line]
    lines.append(Line(day, "0", FEE, Decimal("-15.00")))
    if stranger:
        lines.append(Line(day, "0", "ACH INVERSIONES TUCAN S.A.", Decimal("1250.00")))
    stored = import_statements([_statement(month, sorted(lines, key=lambda line: line.day))], actor=ACTOR).lines
    apply_certain(actor=ACTOR)
    for description, kind in CLASSIFIED.items():
        for each in stored:
            if each.description == description and each.state == BankLine.State.OPEN:
                classify_line(each.id, kind, actor=ACTOR)


def _payments(month: Month, days: int) -> Iterator[tuple[str, Line]]:
    """Each agent pays its invoice, and the notes that came with it."""
    names = {row.agent: row.name.upper() for row in Snapshot.latest().rows(AgentRegistered)}
    notes = Document.objects.exclude(kind=Kind.INVOICE).filter(issued__range=(month.last_day, month.shift(1).last_day))
    noted = dict(notes.values_list("agent").annotate(Sum("total")))
    invoices = Document.objects.filter(month=month, kind=Kind.INVOICE).order_by("position")
    for agent, number, counter, issued, total in invoices.values_list("agent", "number", "counter", "issued", "total"):
        if (amount := total + noted.get(agent, ZERO)) > 0:
            text = WORDINGS[counter % len(WORDINGS)].format(number=number, counter=counter, name=names[agent])
            yield agent, Line(issued + timedelta(days=days), str(700_000 + counter), text, amount)


def _by_a_bad_cheque(agent: str, line: Line, issued: date) -> list[Line]:
    return [
        Line(line.day, "4417", f"DEPOSITO CHEQUE 4417 {agent}", line.amount),
        Line(issued + timedelta(days=DAYS_TO_BOUNCE), "4417", RETURNED, -line.amount),
        Line(issued + timedelta(days=DAYS_TO_PAY_AGAIN), line.reference, line.description, line.amount),
    ]


def _statement(month: Month, lines: list[Line]) -> Upload:
    balance = BankLine.objects.filter(day__lt=lines[0].day).aggregate(net=Sum("amount", default=ZERO))["net"]
    writer = csv.writer(text := io.StringIO())
    writer.writerow(["Fecha", "Referencia", "Descripción", "Débito", "Crédito", "Saldo"])
    for line in lines:
        balance += line.amount
        debit, credit = ("", f"{line.amount:.2f}") if line.amount > 0 else (f"{-line.amount:.2f}", "")
        writer.writerow([line.day, line.reference, line.description, debit, credit, f"{balance:.2f}"])
    return Upload(f"extracto-{month.shift(1)}.csv", text.getvalue().encode())
