from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.log.events import Event
from tariffs.calendar import Month

CLOSES = "closes/"


def close_stream(month: str) -> str:
    return CLOSES + month


class AccrualKind(StrEnum):
    UNBILLED = "unbilled"
    CREDIT = "credit"
    INTEREST = "interest"
    TRUE_UP = "true_up"
    # The only one that is not reversed on the next day.
    OPENING = "opening"

    @property
    def label(self) -> str:
        return {
            "unbilled": _("Charges not yet issued"),
            "credit": _("Owed to demand"),
            "interest": _("Late interest not yet billed"),
            "true_up": _("True-up not yet billed"),
            "opening": _("Brought from the previous system"),
        }[self]


@dataclass(frozen=True, kw_only=True)
class Accrual:
    """It debits `account` and credits `income`, both accounts of the ledger. A negative amount swaps the sides."""

    kind: AccrualKind
    # The month or the tariff year that it is for.
    period: str
    charge: str
    account: str
    income: str
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class Figure:
    text: str
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class CloseEvent(Event):
    # No charge and no interest goes by the ledger.
    moves_money = False

    month: Month

    @property
    def stream(self) -> str:
        return close_stream(self.month)


@dataclass(frozen=True, kw_only=True)
class MonthClosed(CloseEvent):
    title = gettext_noop("Month closed")

    as_of: int
    rules_version: int
    accruals: tuple[Accrual, ...]
    # What its checklist had left open, as its closer read it.
    warnings: tuple[str, ...] = ()
    prepared_by: tuple[str, ...] = ()
    # From the books' balance to the bank's, and the verdict. They cannot be worked out again later.
    reconciliation: tuple[Figure, ...] = ()
    bank_note: str = ""

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.month.last_day,)


@dataclass(frozen=True, kw_only=True)
class MonthReopened(CloseEvent):
    title = gettext_noop("Month reopened")

    reason: str


@dataclass(frozen=True, kw_only=True)
class PackStored(CloseEvent):
    title = gettext_noop("Close's pack stored")

    # The position of the close.
    close: int
    xlsx_blob: str
    pdf_blob: str

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.xlsx_blob, self.pdf_blob)
