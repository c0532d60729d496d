from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.bank.statement import StatementLine
from settlement.log.events import Event


class LineKind(StrEnum):
    """What a line turned out to be. The first two are applied to agents, and the others are classified."""

    PAYMENT = "payment"
    REVERSAL = "reversal"
    FEE = "fee"
    BANK_INTEREST = "bank_interest"
    TRANSFER = "transfer"
    REFUND = "refund"
    REGIONAL = "regional"
    OTHER = "other"

    @property
    def label(self) -> str:
        return {
            "payment": _("Payment"),
            "reversal": _("Reversed payment"),
            "fee": _("Bank fee"),
            "bank_interest": _("Bank interest"),
            "transfer": _("Transfer between own accounts"),
            "refund": _("Refund"),
            "regional": _("Regional market"),
            "other": _("Other movement"),
        }[self]


@dataclass(frozen=True, kw_only=True)
class BankEvent(Event):
    # What calculations read are the payments, which are events of their own.
    moves_money = False


@dataclass(frozen=True, kw_only=True)
class BankStatementImported(BankEvent):
    title = gettext_noop("Bank statement imported")

    account: str
    first_day: date
    last_day: date
    opening: Decimal | None
    closing: Decimal | None
    # The sum of its lines of its first day, which tells a statement that starts in the middle of a day.
    first_day_total: Decimal
    # The position of its file.
    file: int

    @property
    def stream(self) -> str:
        return f"bank statements/{self.account}"

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.last_day,)


@dataclass(frozen=True, kw_only=True)
class BankLineImported(BankEvent):
    title = gettext_noop("Bank line imported")

    line: int
    account: str
    content: StatementLine

    @property
    def stream(self) -> str:
        return f"bank lines/{self.line}"

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.content.day,)


@dataclass(frozen=True, kw_only=True)
class Booked:
    """A row of a table of movements, with what it brings into the bank."""

    table: str
    reference: str
    agent: str
    amount: Decimal
    invoice: str | None = None


@dataclass(frozen=True, kw_only=True)
class BankMatchEvent(BankEvent):
    line: int

    @property
    def stream(self) -> str:
        return f"bank matches/{self.line}"


@dataclass(frozen=True, kw_only=True)
class BankLineSettled(BankMatchEvent):
    title = gettext_noop("Bank line applied or classified")

    kind: LineKind
    # The movements that were recorded for it just before, and those that staff had already typed in.
    made: tuple[Booked, ...] = ()
    linked: tuple[Booked, ...] = ()
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class BankLineReopened(BankMatchEvent):
    title = gettext_noop("Bank line reopened")

    reason: str | None = None
