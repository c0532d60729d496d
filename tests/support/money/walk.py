"""An account lived through one day at a time: debts arrive, money pays them, and each evening is written down."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tests.support.money.claims import answered, suspended_by, tax_within
from tests.support.money.records import DAY, ZERO, Payment, to_cents

DUE_AFTER, LATE_AFTER = 15 * DAY, 30 * DAY


@dataclass
class Debt:
    reference: str
    issued: date
    principal: Decimal
    interest: Decimal = ZERO
    bears_interest: bool = True
    # Each claim on it, and how much of that claim was given back.
    claims: dict = field(default_factory=dict)
    # For each evening: the principal that is open, and how much of it is suspended.
    evenings: dict = field(default_factory=dict)
    # Written off, and not recovered.
    lost: Decimal = ZERO

    def __post_init__(self):
        self.principal_at_first = self.principal

    @property
    def open(self):
        return self.principal + self.interest

    def suspended(self, day):
        """Of the open principal, and of the open interest lines."""
        principal = interest = either = ZERO
        for claim, given_back in self.claims.items():
            amount = suspended_by(claim, given_back, day)
            if claim.on_interest:
                tax = tax_within(amount, claim.line.percent)
                principal, interest = principal + tax, interest + amount - tax
            elif claim.line:
                principal += amount
            else:
                either += amount
        beyond_principal = min(max(principal + either - self.principal_at_first, ZERO), either)
        return min(principal + either, self.principal), min(interest + beyond_principal, self.interest)

    def take(self, money, spared=(ZERO, ZERO)):
        """Interest lines first. Gives the money that is left."""
        to_interest = min(money, self.interest - spared[1])
        to_principal = min(money - to_interest, self.principal - spared[0])
        self.interest -= to_interest
        self.principal -= to_principal
        return money - to_interest - to_principal

    def give_up(self, amount, day, interest_until):
        """For its interest, what goes is as if paid on that earlier day."""
        was_open, principal = self.open, self.principal
        self.take(self.take(amount, spared=self.suspended(day)))
        self.lost += was_open - self.open
        for evening, (then, suspended) in self.evenings.items():
            if evening >= interest_until:
                self.evenings[evening] = then - (principal - self.principal), suspended

    def recover(self, money):
        recovered = min(money, self.lost)
        self.lost -= recovered
        return money - recovered

    def accrued(self, last, yearly_percent, plans):
        """Art. 236. A day bears interest on what was open the evening before, unless that was paid before day 30."""
        if not self.bears_interest or last < self.issued + LATE_AFTER:
            return ZERO
        paid_late, _suspended = self.evenings[self.issued + LATE_AFTER - DAY]
        exact = Fraction(0)
        for day in days(self.issued + DUE_AFTER + DAY, last):
            if any(plan.waives_on(self.reference, day) for plan in plans):
                continue
            principal, suspended = self.evenings[day - DAY]
            if (bearing := min(principal, paid_late) - suspended) > 0:
                exact += Fraction(bearing) * yearly_percent(day)
        return to_cents(exact / 100 / 365)


def days(first, last):
    return (first + offset * DAY for offset in range((last - first).days + 1))


class Walk:
    """The account on the evening of `last`. With `hindsight`, credit notes and undoings that are dated later count."""

    def __init__(self, account, last, *, hindsight=False, known_by=None):
        """`known_by` is for a successor, which walks what it takes over as far as the succession."""
        self.account, self.last, self.known_by = account, last, known_by or (date.max if hindsight else last)
        self.succession = None if known_by else account.succession
        self.coming, self.payments, self.debts = [], [], []
        self.loose, self.waiting = ZERO, []
        self._gather()
        first = min([last, *(debt.issued for debt in self.coming), *(payment.day for payment in self.payments)])
        for day in days(first, last):
            self._live(day)

    @property
    def advance(self):
        return self.loose + sum(payment.amount for payment in self.waiting)

    @property
    def balance(self):
        return sum(debt.open for debt in self.debts) - self.advance

    @property
    def lost(self):
        return sum(debt.lost for debt in self.debts)

    def _happened(self, day):
        return day is not None and day <= self.known_by

    def _gather(self):
        documents = [each for each in self.account.documents if not self._happened(each.cancelled)]
        for document in documents:
            if document.reduces(documents) is None:
                notes = [note for note in documents if note.reduces(documents) is document]
                self._owe(document, [note for note in notes if self._happened(note.issued)])
        self.payments += [each for each in self.account.payments if not self._happened(each.reversed)]
        self.coming += [
            Debt(each.reference, each.day, each.amount, bears_interest=False) for each in self.account.refunds
        ]

    def _owe(self, document, credit_notes):
        """Credit notes count from the document's own day, and come off its principal first unless they are interest."""
        interest = max(document.interest, ZERO)
        principal = document.total - interest
        for note in sorted(credit_notes, key=lambda note: note.issued):
            principal += note.total - note.interest
            interest += note.interest
            if interest < 0:
                self.payments.append(Payment(note.number, note.issued, -interest, names=document.number))
                interest = ZERO
        if principal < 0:
            principal, interest = ZERO, interest + principal
        if interest < 0:
            self.payments.append(Payment(document.number, document.issued, -interest))
        elif principal or interest:
            claims = answered(self.account.claims_on(document), credit_notes)
            self.coming.append(Debt(document.number, document.issued, principal, interest, claims=claims))

    def _live(self, day):
        self.debts += [debt for debt in self.coming if debt.issued == day]
        self.waiting += [payment for payment in self.payments if payment.day == day]
        self._spend(day)
        for each in self.account.write_offs:
            if self._happened(each.day) and min(each.day, self.last) == day:
                self._write_off(each, day)
        if self.succession and self.succession.day == day:
            self._pass_on(day)
        for debt in self.debts:
            debt.evenings[day] = debt.principal, debt.suspended(day)[0] if debt.claims else ZERO

    def _spend(self, day):
        for payment in list(self.waiting):
            named = next((debt for debt in self.coming if debt.reference == payment.names), None)
            if named is None or named.issued <= day:
                self.waiting.remove(payment)
                self.loose += named.recover(named.take(payment.amount)) if named else payment.amount
        unpaid = [debt for debt in self.debts if debt.open or debt.lost]
        if self.loose:
            for debt in unpaid:
                self.loose = debt.take(self.loose, spared=debt.suspended(day))
            for debt in unpaid:
                self.loose = debt.take(self.loose)
            for debt in unpaid:
                self.loose = debt.recover(self.loose)

    def _write_off(self, write_off, day):
        earlier = [each for each in self.account.standing("invoice") if each.order < write_off.order]
        for debt in (each for each in self.debts if each.reference in write_off.parts):
            billed = [each.issued for each in earlier if any(line.about == debt.reference for line in each.lines)]
            debt.give_up(write_off.parts[debt.reference], day, min(max(billed, default=date.min), day))

    def _pass_on(self, day):
        """Debts of one day are in the order of their agents."""
        if self.account is self.succession.giver:
            self.debts, self.waiting, self.loose = [], [], ZERO
            return
        taken = Walk(self.succession.giver, day, known_by=self.known_by)
        sides = (taken, self) if taken.account.agent < self.account.agent else (self, taken)
        self.debts = sorted((debt for side in sides for debt in side.debts), key=lambda debt: debt.issued)
        self.coming += taken.debts
        self.loose += taken.advance
        self._spend(day)
