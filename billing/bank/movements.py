"""The movements that staff have typed in, and that no line of a statement accounts for yet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.bank.events import Booked
from billing.bank.models import BankLine, BankLink
from billing.receivables.tables import CASH_MOVEMENTS, Movement, PaymentReceived, PaymentReversed
from settlement.log.codec import from_json
from settlement.log.doubts import Written
from settlement.register.models import Record
from tariffs.money import total
from tariffs.refusal import Doubt

# A payment is typed in with the payer's date, which is seldom quite the bank's.
DAYS_APART = 5


@dataclass(frozen=True)
class Typed:
    day: date
    booked: Booked
    # Of a payment that was reversed.
    reversed_on: date | None = None

    def distance(self, day: date) -> tuple[bool, timedelta, bool]:
        """From a line of that day. A payment that stands is nearer than one that was reversed."""
        return (self.reversed_on or date.max) <= day, abs(self.day - day), self.reversed_on is not None


def booked(row: Movement) -> Booked:
    invoice = getattr(row, "invoice", None)
    return Booked(table=row.table, reference=row.reference, agent=row.agent, amount=row.cash, invoice=invoice)


def unlinked_movements(first: date = date.min, last: date = date.max) -> Iterator[Typed]:
    kinds = {kind.table: kind for kind in CASH_MOVEMENTS}
    linked = set(BankLink.objects.filter(made=False).values_list("table", "reference"))
    reversals = Record.objects.current().filter(table=PaymentReversed.table).values_list("subject", "data__day")
    reversed_on = {(PaymentReceived.table, reference): date.fromisoformat(day) for reference, day in reversals}
    records = Record.objects.current().filter(table__in=kinds, data__day__range=(first.isoformat(), last.isoformat()))
    for table, data in records.exclude(data__has_key="bank_line").order_by("position").values_list("table", "data"):
        row = from_json(data, kinds[table])
        if row.cash and (table, row.reference) not in linked:
            yield Typed(row.day, booked(row), reversed_on.get((table, row.reference)))


class TypedMovements:
    """Those near some lines. Each is given to one line only."""

    def __init__(self, lines: Sequence[BankLine]) -> None:
        self._by_agent: defaultdict[str, list[Typed]] = defaultdict(list)
        self._by_amount: defaultdict[Decimal, list[Typed]] = defaultdict(list)
        days = [line.day.toordinal() for line in lines]
        span = (date.fromordinal(min(days) - DAYS_APART), date.fromordinal(max(days) + DAYS_APART)) if days else None
        for each in unlinked_movements(*span) if span else ():
            self._by_agent[each.booked.agent].append(each)
            self._by_amount[each.booked.amount].append(each)

    def near(self, line: BankLine, agent: str | None) -> list[Typed]:
        """An agent's, or anyone's of the line's amount. The nearest comes first."""
        found = self._by_agent[agent] if agent else self._by_amount[line.amount]
        close = (each for each in found if abs((each.day - line.day).days) <= DAYS_APART)
        return sorted((e for e in close if e.booked.amount * line.amount > 0), key=lambda e: e.distance(line.day))

    def take(self, line: BankLine, agent: str, amount: Decimal, tables: Sequence[str]) -> list[Booked]:
        """One of that amount or, as a transfer was typed in invoice by invoice, those of one day that add up to it."""
        near = [each for each in self.near(line, agent) if each.booked.table in tables]
        days = ([each for each in near if each.day == day] for day in dict.fromkeys(each.day for each in near))
        choices = (*([each] for each in near), *days)
        taken = next((some for some in choices if total(each.booked.amount for each in some) == amount), [])
        for each in taken:
            self._by_agent[agent].remove(each)
            self._by_amount[each.booked.amount].remove(each)
        return [each.booked for each in taken]


def typed_after_its_line(wrote: Written) -> Iterator[Doubt]:
    """The other way round, the line is linked to the payment."""
    if not (new := [payment for payment in wrote.of(PaymentReceived) if not payment.bank_line]):
        return
    links = BankLink.objects.filter(table=PaymentReceived.table, made=True, agent__in={each.agent for each in new})
    near = (min(each.day for each in new) - (margin := timedelta(DAYS_APART)), max(each.day for each in new) + margin)
    applied = defaultdict(list)
    for line, day, agent, amount in (
        links.filter(line__day__range=near).values_list("line", "line__day", "agent").annotate(Sum("amount"))
    ):
        applied[agent, amount].append((line, day))
    text = _("%(reference)s may be the payment that bank line %(line)d already recorded, and would count twice.")
    for payment in new:
        for line, day in applied[payment.agent, payment.amount]:
            if abs(day - payment.day) <= margin:
                yield Doubt(text % {"reference": payment.reference, "line": line})
