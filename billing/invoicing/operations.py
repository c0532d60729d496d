"""Drafting and issuing a month. Both are safe to run twice, or at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from billing.documents.content import Purpose
from billing.documents.models import Document
from billing.documents.numbering import issue
from billing.invoicing.compose import Composed, compose
from billing.invoicing.doubts import date_warnings
from billing.invoicing.events import DraftsApproved
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.reviewed import require_as_seen, require_drafted_charges, require_drafted_totals
from billing.pdf.printing import print_documents
from billing.receivables.accounts import account_of
from billing.receivables.guarantees import use_guarantees
from settlement.four_eyes import require_another_person
from settlement.log.writer import Writer
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot, calculate_then_record
from settlement.seen import Seen
from tariffs.calendar import Month
from tariffs.money import total


@dataclass(frozen=True)
class Drafted:
    # None when the month has nothing left to bill.
    run: DraftRun | None
    documents: Sequence[Draft]
    warnings: Sequence[str]


@dataclass(frozen=True)
class Issued:
    documents: Sequence[Document]
    warnings: Sequence[str]


def draft_month(month: Month, *, actor: str, issued: date | None = None) -> Drafted:
    """Replace the month's drafts. Drafts take no numbers and record no event."""
    day = issued or today(Snapshot.latest())

    def record(log: Writer, snapshot: Snapshot, composed: Composed) -> Drafted:
        earlier = _preparers(month)
        DraftRun.objects.filter(month=month).delete()
        if not composed.contents:
            return Drafted(None, [], composed.warnings)
        log.weigh(composed.warnings)
        run = DraftRun.objects.create(
            month=month,
            issued=day,
            as_of=snapshot.position,
            actor=actor,
            earlier_actors=earlier,
            warnings=composed.warnings,
        )
        drafts = Draft.objects.bulk_create(Draft(run=run, **Draft.summary(content)) for content in composed.contents)
        return Drafted(run, drafts, composed.warnings)

    return calculate_then_record(actor, lambda snapshot: compose(snapshot, month, day), record)


def issue_month(month: Month, *, actor: str, issued: date | None = None, reviewed: int | None = None) -> Issued:
    """Issue what the month still owes, and print it."""
    result = issue_unprinted(month, actor=actor, issued=issued, reviewed=reviewed)
    print_documents(Document.objects.filter(month=month, pdf_blob=None).order_by("position"), actor=actor)
    return result


def issue_unprinted(
    month: Month,
    *,
    actor: str,
    issued: date | None = None,
    reviewed: int | None = None,
    four_eyes: bool = False,
    seen: Seen | None = None,
) -> Issued:
    """With `reviewed`, the id of a draft run, issue only its charges, and only at its totals.

    With `seen` too, the documents are instead exactly those that the approver saw for this date.
    """
    day = issued or today(Snapshot.latest())

    def calculate(snapshot: Snapshot) -> Composed:
        composed = compose(snapshot, month, day)
        # With no drafts and nothing to bill, the month was issued already, and this is a repeat.
        if seen and (composed.contents or DraftRun.objects.filter(month=month).exists()):
            require_as_seen(seen, composed.contents, month, day)
        return composed

    def record(log: Writer, snapshot: Snapshot, composed: Composed) -> Issued:
        run = DraftRun.objects.filter(pk=reviewed, month=month).first() if reviewed else None
        if reviewed is not None and (run or composed.contents):
            run = require_drafted_charges(run, composed.contents)
            if not seen:
                require_drafted_totals(run, composed.contents, day)
        if four_eyes and composed.contents:
            preparers = _preparers(month)
            require_another_person(actor, preparers)
            log.append(DraftsApproved(month=month, prepared_by=tuple(preparers)))
        warnings = [*composed.warnings, *date_warnings(snapshot, composed.contents)]
        log.weigh(warnings if composed.contents else ())
        DraftRun.objects.filter(month=month).delete()
        documents = issue(log, snapshot, composed.contents)
        _set_closing_debits_against_guarantees(log, documents)
        return Issued(documents, warnings)

    return calculate_then_record(actor, calculate, record)


def _set_closing_debits_against_guarantees(log: Writer, documents: Sequence[Document]) -> None:
    """What the guarantees do not cover stays owed."""
    for document in documents:
        if document.content.purpose == Purpose.CLOSING and document.total > 0:
            items = account_of(Snapshot.latest(), document.agent).allocation(document.issued, hindsight=True).items
            owed = total(item.open for item in items if item.debt.reference == document.number)
            use_guarantees(log, document.agent, owed, document.issued, invoice=document.number)


def _preparers(month: Month) -> list[str]:
    run = DraftRun.objects.filter(month=month).first()
    return run.preparers if run else []
