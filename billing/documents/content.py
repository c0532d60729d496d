"""What a document says. It copies all that it shows, so nothing that changes later can change it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _
from msgspec import UNSET, UnsetType

from settlement.protocol.regime import PointDetails
from tariffs.calendar import Month
from tariffs.collection.interest import Stretch
from tariffs.money import total


class Kind(StrEnum):
    INVOICE = "invoice"
    CREDIT_NOTE = "credit_note"
    DEBIT_NOTE = "debit_note"

    @classmethod
    def of_note(cls, amount: Decimal) -> "Kind":
        return cls.CREDIT_NOTE if amount < 0 else cls.DEBIT_NOTE

    @property
    def label(self) -> str:
        return {"invoice": _("Invoice"), "credit_note": _("Credit note"), "debit_note": _("Debit note")}[self]


class Source(StrEnum):
    """Why a line is there. Each source keeps its own count of what was billed so far."""

    MONTH = "month"
    TRUE_UP = "true_up"
    INTEREST = "interest"
    # These two change what is due, so nothing counts them as billed, and nothing takes them back.
    MANUAL = "manual"
    CLAIM = "claim"
    # The sum of the other lines' tax at one rate.
    TAX = "tax"


class Purpose(StrEnum):
    MONTH = "month"
    # For an agent that has left: its true-up and interest.
    CLOSING = "closing"
    CANCELLATION = "cancellation"
    MANUAL = "manual"
    CLAIM = "claim"


@dataclass(frozen=True, kw_only=True)
class Party:
    name: str
    tax_id: str | None = None
    address: str | None = None
    email: str | None = None


@dataclass(frozen=True, kw_only=True)
class Priced:
    amount: Decimal
    quantity: Decimal | None = None
    rate: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class LineTax:
    percent: int
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class Line:
    """What the agent owes is positive."""

    source: Source
    charge: str
    # The month or the tariff year that the line is for.
    period: str
    amount: Decimal
    # Whose income it is. The parts add up to the amount.
    income: dict[str, Decimal]
    point: str | None = None
    asset: str | None = None
    corrects: str | None = None
    quantity: Decimal | None = None
    unit: str | None = None
    rate: Decimal | None = None
    # A line that bills a difference has no quantity or rate of its own: amount = due_now - billed_before.
    due_now: Priced | None = None
    billed_before: Priced | None = None
    # The principal, days and rates of all the interest that has accrued.
    stretches: tuple[Stretch, ...] = ()
    # Its sales tax, which is not in `amount`: a tax line bills it. An exempt line stores nothing here.
    tax: LineTax | UnsetType = UNSET

    @property
    def gross(self) -> Decimal:
        return self.amount + self.tax.amount if self.tax else self.amount


@dataclass(frozen=True, kw_only=True)
class Content:
    kind: Kind
    agent: str
    month: Month
    issued: date
    due: date
    currency: str
    issuer: Party
    customer: Party
    lines: tuple[Line, ...]
    points: tuple[PointDetails, ...] = ()
    purpose: Purpose = Purpose.MONTH
    # The document that a note belongs to.
    corrects: str | None = None
    reason: str | None = None
    # Interest has accrued that a later invoice will carry, since no bank rate was known.
    interest_pending: bool = False
    tariff_reference: str | None = None
    provisional: bool = False
    demonstration: bool = False
    payment_instructions: str | None = None

    @property
    def total(self) -> Decimal:
        return total(line.amount for line in self.lines)
