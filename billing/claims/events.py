from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext_noop
from msgspec import UNSET, UnsetType

from settlement.log.events import Event
from tariffs.collection.claims import ExtraordinaryTest, Ruling


@dataclass(frozen=True, kw_only=True)
class ClaimEvent(Event):
    claim: str
    day: date

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)

    @property
    def stream(self) -> str:
        return f"claims/{self.claim}"


@dataclass(frozen=True, kw_only=True)
class ClaimFiled(ClaimEvent):
    title = gettext_noop("Claim filed")

    agent: str
    document: str
    # Counted from 1; None for the whole document.
    line: int | None
    amount: Decimal
    reason: str
    test: ExtraordinaryTest
    # For a claim that is recorded late: the credit notes that were issued after its date.
    answered_by: tuple[str, ...] | UnsetType = UNSET


@dataclass(frozen=True, kw_only=True)
class ClaimRuled(ClaimEvent):
    title = gettext_noop("Ruling on a claim")

    ruling: Ruling
    # How much of the claimed amount must be paid meanwhile.
    pay: Decimal
    reference: str


class Outcome(StrEnum):
    UPHELD = "upheld"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


@dataclass(frozen=True, kw_only=True)
class ClaimResolved(ClaimEvent):
    title = gettext_noop("Claim resolved")

    outcome: Outcome
    reason: str
    award: Decimal
    note: str | None
