"""A bank's statement, whatever the format of its file."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass(frozen=True, kw_only=True)
class StatementLine:
    # The bank's own booking date.
    day: date
    # Whole cents, never zero, and positive for money in.
    amount: Decimal
    reference: str = ""
    description: str = ""
    # The other party's name and account, where the file gives them apart from the description.
    payer: str = ""
    payer_account: str = ""
    # Only an id that the format defines as the bank's own. References repeat, and are often 0.
    bank_id: str = ""
    # The bank says that it undoes an earlier line.
    reverses: bool = False


@dataclass(frozen=True, kw_only=True)
class Statement:
    """One account's lines, oldest first. What the file does not say is None."""

    lines: Sequence[StatementLine]
    number: str | None = None
    # An ISO code.
    currency: str | None = None
    opening: Decimal | None = None
    closing: Decimal | None = None
    # The day of its closing balance, which may be after its last line.
    closed_on: date | None = None
