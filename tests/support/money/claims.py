"""Art. 229: how much can be claimed, whether a claim suspends payment, and what credit notes have answered of it."""

from decimal import Decimal

from tests.support.money.records import ZERO, to_cents


def is_extraordinary(account, document):
    if document.kind != "invoice":
        return False
    earlier = sorted((each.month, each.own_charges) for each in account.standing("invoice"))
    last_three = [charges for month, charges in earlier if month < document.month][-3:]
    return document.own_charges * len(last_three) > sum(last_three) * Decimal("1.2")


def left_to_claim(account, document, line, but=None):
    notes = {*account.notes_on(document), *account.credit_notes_on(document)}
    others = [claim for claim in account.claims_on(document) if not claim.outcome and claim is not but]
    of_document = sum(each.gross for each in document.lines if each.amount > 0)
    of_document += min(sum(note.total for note in notes), 0) - sum(claim.amount for claim in others)
    if line is None:
        return of_document
    # Only a correction's lines name a point, and only a manual note's can be interest.
    kind = "manual" if line.charge == "interest" or document.kind == "manual" else "correction"
    changes = [each.gross for note in notes if note.kind == kind for each in note.lines if each.charge == line.charge]
    of_line = abs(line.gross) + min(sum(changes), 0) - sum(claim.amount for claim in others if claim.line is line)
    of_line += sum(note.total for note in notes if note.claim and note.claim.line is line)
    return min(of_line, of_document) if line.amount > 0 else of_line


def tax_within(amount, percent):
    return to_cents(amount * percent / (100 + percent))


def answered(claims, credit_notes):
    """How much of each of a document's claims its credit notes gave back."""
    given = {claim: -sum(note.total for note in credit_notes if note.claim is claim) for claim in claims}
    in_turn = sorted(claims, key=lambda claim: (claim.outcome != "withdrawn", claim.order))
    for note in credit_notes:
        taken = {}
        for claim in (each for each in in_turn if _answers(note, each)):
            rivals = [other for other in taken if _open_together(claim, other)]
            on_its_line = _credit_for(note, claim.line)
            left_of_line = on_its_line - sum(taken[other] for other in rivals if other.line is claim.line)
            left_of_note = max(on_its_line, -note.total) - sum(taken[other] for other in rivals)
            taken[claim] = max(min(left_of_line, left_of_note, claim.amount - given[claim]), ZERO)
            given[claim] += taken[claim]
    return given


def _open_together(one, other):
    return one.order < other.resolved_order and other.order < one.resolved_order


def _answers(note, claim):
    """Leaving aside the claim's own award."""
    if note.claim and note.claim.document is claim.document:
        same_matter = claim.line is None or note.claim.line is None or note.claim.line is claim.line
        return same_matter and note.claim.order > claim.resolved_order
    return note.order > claim.order or (note.issued > claim.filed and not claim.asked_for_all)


def _credit_for(note, claimed):
    if claimed is None or note.kind == "award":
        return -note.total
    return -sum(line.gross for line in note.lines if line.charge in (claimed.charge, "adjustment"))


def suspended_by(claim, given_back, day):
    """At the end of a day."""
    if not claim.suspends or day < claim.filed or (claim.resolved and claim.resolved <= day):
        return ZERO
    ordered_paid = [ZERO, *(pay for ruled, pay in claim.rulings if ruled <= day)][-1]
    return max(claim.amount - ordered_paid - given_back, ZERO)
