"""What the model writes down. What the agent owes is positive, and `order` is the order of recording."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import floor, inf

ZERO, DAY = Decimal(0), timedelta(days=1)
next_order = count().__next__


class Refused(Exception):
    pass


def require(condition, cause):
    if not condition:
        raise Refused(cause)


def to_cents(exact):
    """Half a cent goes away from zero."""
    whole = floor(abs(Fraction(exact)) * 100 + Fraction(1, 2))
    return Decimal(whole if exact > 0 else -whole) / 100


@dataclass
class Line:
    charge: str
    amount: Decimal
    tax: Decimal = ZERO
    percent: int = 0
    # For interest: the debt that bore it.
    about: str | None = None

    @property
    def gross(self):
        return self.amount + self.tax


@dataclass(eq=False)
class Document:
    # invoice, correction, manual, award or opening
    kind: str
    issued: date
    lines: list[Line]
    tax_rates: dict[str, int] = field(default_factory=dict)
    month: date | None = None
    corrects: "Document | None" = None
    number: str = ""
    cancelled: date | None = None
    # For an award: the claim that won it.
    claim: "Claim | None" = None
    order: int = field(default_factory=next_order)

    @property
    def total(self):
        return sum(line.gross for line in self.lines)

    @property
    def interest(self):
        return sum(line.amount for line in self.lines if line.charge == "interest")

    @property
    def own_charges(self):
        return sum(line.amount for line in self.lines if line.charge != "interest")

    def reduces(self, standing):
        """Which of those documents a credit note comes off. One on a credit note comes off the same as that one."""
        if self.total < 0 and self.corrects in standing:
            return self.corrects.reduces(standing) or self.corrects
        return None


@dataclass(eq=False)
class Claim:
    number: str
    document: Document
    line: Line | None
    amount: Decimal
    filed: date
    suspends: bool
    asked_for_all: bool
    # Each ruling's day, and what it orders paid.
    rulings: list[tuple[date, Decimal]] = field(default_factory=list)
    outcome: str | None = None
    resolved: date | None = None
    order: int = field(default_factory=next_order)
    resolved_order: float = inf

    @property
    def on_interest(self):
        return self.line is not None and self.line.charge == "interest"


@dataclass(eq=False)
class BankLine:
    number: int
    day: date
    amount: Decimal
    # None while it is open.
    kind: str | None = None
    # How much of it staff had typed in.
    linked: Decimal = ZERO


@dataclass(eq=False)
class Payment:
    reference: str
    day: date
    # All that it settles, with its fee and its withheld tax.
    amount: Decimal
    names: str | None = None
    reversed: date | None = None
    fee: Decimal = ZERO
    withheld: Decimal = ZERO
    typed: bool = True
    # The lines that show it, and its reversal.
    line: BankLine | None = None
    bounce: BankLine | None = None
    order: int = field(default_factory=next_order)

    @property
    def cash(self):
        return self.amount - self.fee - self.withheld


@dataclass
class Refund:
    reference: str
    day: date
    amount: Decimal
    line: BankLine | None = None


@dataclass
class Guarantee:
    deposited: date
    expires: date
    left: Decimal


@dataclass
class Plan:
    number: str
    debts: list[str]
    agreed: date
    last_instalment: date
    waives: bool
    ended: date = date.max

    def waives_on(self, debt, day):
        return self.waives and debt in self.debts and self.agreed < day <= min(self.last_instalment, self.ended)


@dataclass(eq=False)
class WriteOff:
    reference: str
    day: date
    # By debt.
    parts: dict[str, Decimal]
    order: int = field(default_factory=next_order)


@dataclass(eq=False)
class Succession:
    giver: "Account"
    taker: "Account"
    day: date


@dataclass(eq=False)
class Account:
    agent: str
    documents: list[Document] = field(default_factory=list)
    # A guarantee that is set off is one of these.
    payments: list[Payment] = field(default_factory=list)
    refunds: list[Refund] = field(default_factory=list)
    guarantees: list[Guarantee] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    write_offs: list[WriteOff] = field(default_factory=list)
    succession: Succession | None = None

    def held_on(self, day):
        """The accounts whose debts are its own on that evening."""
        if not self.succession or day < self.succession.day:
            return [self]
        return [] if self is self.succession.giver else [self.succession.giver, self]

    def standing(self, *kinds):
        return [each for each in self.documents if not each.cancelled and (not kinds or each.kind in kinds)]

    def notes_on(self, document):
        return [each for each in self.standing() if each.corrects is document]

    def credit_notes_on(self, document):
        direct = [note for note in self.notes_on(document) if note.total < 0]
        return [each for note in direct for each in (note, *self.credit_notes_on(note))]

    def claims_on(self, document):
        return [claim for claim in self.claims if claim.document is document]
