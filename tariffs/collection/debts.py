"""What is owed on a document, once its credit notes and claims are counted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from tariffs.collection.allocation import Credit, Debt
from tariffs.collection.claims import Suspended, still_suspended
from tariffs.money import ZERO, total
from tariffs.versions import under


@dataclass(frozen=True, kw_only=True)
class Bill:
    """A document. What the agent owes is positive, so a credit note's amounts are negative."""

    reference: str
    issued: date
    due: date
    amount: Decimal
    # The parts of the amount that are interest lines, and that are the award of a claim on one.
    interest: Decimal = ZERO
    awarded_interest: Decimal = ZERO


def owed_on(bill: Bill, notes: Sequence[Bill], claims: Sequence[Suspended], version: int) -> list[Debt | Credit]:
    """Its credit notes count from its own issue date, so that what was never owed bears no interest."""
    return under(version, _owed, {1: _owed_under_1})(bill, notes, claims)


def _owed(bill: Bill, notes: Sequence[Bill], claims: Sequence[Suspended]) -> list[Debt | Credit]:
    amount, interest = bill.amount, max(bill.interest + bill.awarded_interest, ZERO)
    paid_back: list[Debt | Credit] = []
    for note in sorted(notes, key=lambda note: note.issued):
        # Interest that is given back says nothing of the principal, so beyond the interest lines it is a payment.
        left = interest + note.interest + note.awarded_interest
        interest, beyond = max(left, ZERO), max(-left, ZERO)
        amount += note.amount + beyond
        if beyond:
            paid_back.append(Credit(reference=note.reference, day=note.issued, amount=beyond, names=bill.reference))
    if amount <= 0:
        return [*_in_favour(bill, amount), *paid_back]
    debt = _debt(bill, amount, interest)
    credited = {note.reference: -note.amount for note in notes}
    of_principal, of_interest = still_suspended(claims, credited, debt.principal)
    return [replace(debt, suspensions=of_principal, interest_suspensions=of_interest), *paid_back]


def _owed_under_1(bill: Bill, notes: Sequence[Bill], claims: Sequence[Suspended]) -> list[Debt | Credit]:
    """Only a claim's own award lowers what it suspends, and whatever is claimed or awarded is principal."""
    amount = total(part.amount for part in (bill, *notes))
    if amount <= 0:
        return [*_in_favour(bill, amount)]
    debt = _debt(bill, amount, max(total(part.interest for part in (bill, *notes)), ZERO))
    standing = {note.reference for note in notes}
    return [replace(debt, suspensions=tuple(span for claim in claims for span in claim.beside(standing)))]


def _debt(bill: Bill, amount: Decimal, interest: Decimal) -> Debt:
    interest = min(interest, amount)
    return Debt(
        reference=bill.reference, issued=bill.issued, due=bill.due, principal=amount - interest, interest=interest
    )


def _in_favour(bill: Bill, amount: Decimal) -> list[Credit]:
    return [Credit(reference=bill.reference, day=bill.issued, amount=-amount)] if amount else []
