"""Claims as of a log position: what each suspends, and which credit notes answer it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.claims.events import Outcome
from billing.claims.models import Claim
from billing.documents.content import Kind, Line, Source
from billing.documents.models import Document
from billing.documents.queries import documents_at
from settlement.register.columns import quoted
from settlement.register.snapshot import Snapshot
from tariffs.charges import ADJUSTMENT, INTEREST
from tariffs.collection.claims import Suspended as Suspended
from tariffs.collection.claims import suspensions
from tariffs.money import ZERO, total
from tariffs.refusal import Refusal


def claims_by_document(snapshot: Snapshot, agent: str | None = None) -> dict[str, list[Suspended]]:
    """Every claim, or one agent's, in the order of filing. One that suspends nothing has no spans."""
    filed = Claim.objects.filter(position__lte=snapshot.position).order_by("position")
    claims: defaultdict[str, list[Claim]] = defaultdict(list)
    for claim in filed if agent is None else filed.filter(agent=agent):
        claims[claim.document].append(claim)
    documents = Document.objects.in_bulk(claims)
    notes = credit_notes_on(claims, documents_at(snapshot))
    return {
        number: [_suspended(snapshot, claim, documents[number], notes[number], its_claims) for claim in its_claims]
        for number, its_claims in claims.items()
    }


def credit_notes_on(numbers: Iterable[str], among: QuerySet[Document]) -> dict[str, list[Document]]:
    """In the order of issue. A credit note on one of them reduces the same document, so it is one of them too."""
    found: dict[str, list[Document]] = {number: [] for number in numbers}
    credit_notes = among.filter(kind=Kind.CREDIT_NOTE, cancels=False)
    if direct := list(credit_notes.filter(corrects__in=found)):
        further = credit_notes_on((note.number for note in direct), among)
        for note in direct:
            found[str(note.corrects)] += [note, *further[note.number]]
    return {number: sorted(notes, key=lambda note: note.position) for number, notes in found.items()}


def suspensions_by_document(snapshot: Snapshot) -> dict[str, list[Suspended]]:
    """Only the claims that suspend payment."""
    found = ((number, [each for each in all_ if each.spans]) for number, all_ in claims_by_document(snapshot).items())
    return {number: claims for number, claims in found if claims}


def _suspended(
    snapshot: Snapshot, claim: Claim, document: Document, notes: Sequence[Document], claims: Sequence[Claim]
) -> Suspended:
    history, filed = claim.history, claim.history.filed
    rulings = [(event.day, event.pay) for position, event in history.rulings if position <= snapshot.position]
    resolution = history.resolution if history.resolution and history.resolution[0] <= snapshot.position else None
    resolved_at, resolved = resolution or (None, None)
    spans = suspensions(claim.amount, claim.filed, rulings, resolved.day if resolved else None)
    line = document.content.lines[filed.line - 1] if filed.line else None
    won_by = {each.history.resolution[1].note: each for each in claims if each.history.resolution}
    return Suspended(
        spans if filed.test.extraordinary else [],
        resolved.note if resolved else None,
        resolved.award if resolved else ZERO,
        line=filed.line,
        on_interest=bool(line and line.charge == INTEREST),
        tax_percent=line.tax.percent if line and line.tax else 0,
        filed_at=claim.position,
        resolved_at=resolved_at,
        withdrawn=bool(resolved and resolved.outcome == Outcome.WITHDRAWN),
        answers={
            note.number: amount
            for note in notes
            if _answers(note, claim, won_by.get(note.number)) and (amount := _given_back(note, line)) > 0
        },
    )


def _answers(note: Document, claim: Claim, won_by: Claim | None) -> bool:
    """A note from before the claim is not in its amount. Another claim's award answers it only if it asked again."""
    filed, resolution = claim.history.filed, claim.history.resolution
    if won_by is None:
        return note.position > claim.position or note.number in (filed.answered_by or ())
    same_matter = None in (filed.line, won_by.history.filed.line) or filed.line == won_by.history.filed.line
    return bool(same_matter and resolution and resolution[0] < won_by.position)


def _given_back(note: Document, claimed: Line | None) -> Decimal:
    if claimed is None:
        return -note.total
    return -total(line.gross for line in note.content.lines if _is_about(line, claimed))


def _is_about(line: Line, claimed: Line) -> bool:
    if line.source == Source.MANUAL:
        return line.charge in (claimed.charge, ADJUSTMENT)
    same = (line.charge, line.point, line.asset) == (claimed.charge, claimed.point, claimed.asset)
    return same or line.source == Source.CLAIM


def require_claim(number: str) -> Claim:
    if number.isprintable() and (claim := Claim.objects.filter(number=number).first()):
        return claim
    raise Refusal(_("There is no claim %(number)s.") % {"number": quoted(number)})
