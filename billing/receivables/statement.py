"""An agent's statement, and the ageing of every agent's debts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from billing.documents.content import Kind
from billing.receivables.accounts import Account, account_of, accounts_at
from billing.receivables.guarantees import Held, guarantees_held
from billing.receivables.owners import OwnerAccount, owner_account
from billing.receivables.passed_on import recoveries, transfers
from billing.receivables.plans import held_plans, plans_on
from billing.receivables.tables import Remittance
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from tariffs.collection.plans import Standing, deferred, standings
from tariffs.money import ZERO, still_to_bill, total

# The most days overdue in each band but the last.
AGE_LIMITS = {"not_due": 0, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90}
AGE_BANDS = (*AGE_LIMITS, "over_90", "suspended", "advance")


class MovementKind(StrEnum):
    OPENING_BALANCE = "opening_balance"
    PAYMENT = "payment"
    REVERSAL = "reversal"
    REFUND = "refund"
    SET_OFF = "set_off"
    FEE = "fee"
    WITHHELD = "withheld"
    WRITE_OFF = "write_off"
    RECOVERY = "recovery"
    TRANSFER = "transfer"

    @property
    def label(self) -> str:
        return {
            "opening_balance": _("Opening balance"),
            "payment": _("Payment"),
            "reversal": _("Reversed payment"),
            "refund": _("Refund"),
            "set_off": _("Guarantee set off"),
            "fee": _("Bank fee"),
            "withheld": _("Tax withheld"),
            "write_off": _("Write-off"),
            "recovery": _("Recovery of a write-off"),
            "transfer": _("Succession"),
        }[self]


# Their reference is a payment's.
PARTS_OF_PAYMENTS = (MovementKind.PAYMENT, MovementKind.REVERSAL, MovementKind.FEE, MovementKind.WITHHELD)


@dataclass(frozen=True)
class Entry:
    date: date
    kind: Kind | MovementKind
    reference: str
    amount: Decimal
    balance: Decimal
    # Filled in by `billing.payments.lines`, which knows the bank.
    bank_line: int | None = None


@dataclass(frozen=True, kw_only=True)
class OpenItem:
    reference: str
    issued: date
    due: date
    open: Decimal
    suspended: Decimal
    days_overdue: int
    # The part that a payment plan, while it is kept, makes not yet due.
    planned: Decimal = ZERO

    @property
    def unplanned(self) -> Decimal:
        """What has to be paid by its own due date."""
        return self.open - self.suspended - self.planned


@dataclass(frozen=True, kw_only=True)
class Statement:
    agent: str
    as_of: date
    balance: Decimal
    entries: list[Entry]
    open_items: list[OpenItem]
    advance: Decimal
    guarantees: list[Held]
    regional: OwnerAccount
    plans: list[Standing] = field(default_factory=list)


def movements(account: Account) -> Iterator[tuple[date, Kind | MovementKind, str, Decimal]]:
    yield from ((row.day, MovementKind.OPENING_BALANCE, row.reference, row.amount) for row, _due in account.openings)
    yield from ((day, Kind(doc.kind), doc.number, doc.total) for doc, day in account.dated_documents())
    yield from (part for row in account.payments for part in _parts(row, MovementKind.PAYMENT))
    yield from ((row.day, MovementKind.SET_OFF, row.reference, -row.amount) for row in account.set_offs)
    yield from (part for row in account.reversals for part in _parts(row, MovementKind.REVERSAL))
    yield from ((row.day, MovementKind.REFUND, row.reference, row.amount) for row in account.refunds)
    yield from ((row.day, MovementKind.WRITE_OFF, row.reference, -row.amount) for row in account.write_offs)
    recovered = recoveries(account)
    for kind, changes in ((MovementKind.TRANSFER, transfers(account, recovered)), (MovementKind.RECOVERY, recovered)):
        yield from ((each.day, kind, each.reference, each.amount) for each in changes if each.agent == account.agent)


def _parts(row: Remittance, kind: MovementKind) -> Iterator[tuple[date, MovementKind, str, Decimal]]:
    parts = {kind: row.amount, MovementKind.FEE: row.fee, MovementKind.WITHHELD: row.withheld}
    return ((row.day, each, row.reference, amount.copy_sign(-row.cash)) for each, amount in parts.items() if amount)


def statement(snapshot: Snapshot, agent: str, day: date | None = None) -> Statement:
    """Without a day, up to today or the last entry that was not undone on its own date, whichever is later."""
    account = account_of(snapshot, agent)
    dated = sorted(movements(account), key=lambda movement: movement[0])
    day = day or max([today(snapshot), *_days_that_count(account, dated)])
    entries, balance = [], ZERO
    for when, kind, reference, amount in dated:
        if when <= day:
            balance += amount
            entries.append(Entry(when, kind, reference, amount, balance))
    items, advance = _open_items(account, day)
    return Statement(
        agent=agent,
        as_of=day,
        balance=balance,
        entries=entries,
        open_items=items,
        advance=advance,
        guarantees=guarantees_held(snapshot, agent, day),
        regional=owner_account(snapshot, agent, day),
        plans=plans_on(account, day),
    )


def _days_that_count(account: Account, dated: Iterable[tuple[date, object, str, Decimal]]) -> list[date]:
    undoes = {doc.number: doc.corrects or "" for doc in account.documents if doc.cancels}
    nets = still_to_bill((((day, undoes.get(name, name)), amount) for day, _kind, name, amount in dated), ())
    return [day for day, _name in nets]


def _open_items(account: Account, day: date) -> tuple[list[OpenItem], Decimal]:
    allocation = account.allocation(day)
    planned = deferred(standings(held_plans(account, day), allocation.items, day))
    items = [
        OpenItem(
            reference=item.debt.reference,
            issued=item.debt.issued,
            due=item.debt.due,
            open=item.open,
            suspended=item.suspended(day),
            days_overdue=0 if part and part == item.open - item.suspended(day) else max((day - item.debt.due).days, 0),
            planned=part,
        )
        for item in allocation.items
        if item.open
        for part in [planned.get(item.debt.reference, ZERO)]
    ]
    return items, allocation.advance


def ageing(snapshot: Snapshot, day: date) -> dict[str, dict[str, Decimal]]:
    """Each agent's balance by how long it is overdue. The bands add up to `balance`."""
    table = {}
    for agent, account in accounts_at(snapshot).items():
        items, advance = _open_items(account, day)
        bands = dict.fromkeys(AGE_BANDS, ZERO) | {"advance": ZERO - advance}
        for item in items:
            band = next((band for band, most in AGE_LIMITS.items() if item.days_overdue <= most), "over_90")
            bands[band] += item.unplanned
            bands["not_due"] += item.planned
            bands["suspended"] += item.suspended
        if items or advance:
            table[agent] = bands | {"balance": total(bands.values())}
    return table
