"""A proposal is checked as its note would be, and again when it is approved. Each step is safe to repeat."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.amounts import Amounts
from billing.documents.content import Content
from billing.documents.models import Document
from billing.documents.numbering import issue
from billing.documents.queries import require_document
from billing.invoicing.manual import checked_cancellation, manual_note, printed
from billing.invoicing.proposals.amounts import proposed_amounts
from billing.invoicing.proposals.events import NoteProposed, ProposalApproved, ProposalRejected
from billing.invoicing.proposals.models import Proposal
from settlement.four_eyes import require_another_person
from settlement.log.writer import Writer, writing
from settlement.register.columns import required_text
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.charges import ADJUSTMENT
from tariffs.refusal import Refusal


def propose_note(
    agent: str, amount: Decimal, reason: str, *, actor: str, charge: str = ADJUSTMENT, corrects: str | None = None
) -> Proposal:
    """`amount` is before sales tax. The proposal's own amount is the note's total."""
    with writing(actor) as log:
        return _propose(log, manual_note(Snapshot.latest(), agent, amount, reason, charge, corrects), charge)


def propose_cancellation(number: str, reason: str, *, actor: str) -> Proposal:
    with writing(actor) as log:
        return _propose(log, checked_cancellation(Snapshot.latest(), number, reason), None)


def approve_proposal(number: int, *, actor: str, day: date | None = None, seen: Content | None = None) -> Document:
    """Issue its note, dated `day`, or give the one that it already issued.

    It must come to the proposal's total or, with `seen`, be exactly that note, which the approver was shown.
    """
    with writing(actor) as log:
        snapshot, proposal = Snapshot.latest(), Proposal.objects.get(number=number)
        if proposal.note:
            return require_document(proposal.note)
        _require_pending(proposal)
        require_another_person(actor, {proposal.actor})
        content = proposed_note(snapshot, proposal, day)
        if seen and seen != content:
            raise Refusal(_("The note has changed since you saw it, so nothing was issued. Review it again."))
        if not seen and content.total != proposal.amount:
            advice = _("Approve it on its page, which shows the note for each date, or reject it and propose it again.")
            raise Refusal(other_tax(proposal, content), advice)
        (note,) = issue(log, snapshot, [content])
        log.append(ProposalApproved(proposal=number, note=note.number))
    return printed(note, actor)


def reject_proposal(number: int, reason: str, *, actor: str) -> None:
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        _require_pending(Proposal.objects.get(number=number))
        log.append(ProposalRejected(proposal=number, reason=reason))


def proposed_note(snapshot: Snapshot, proposal: Proposal, day: date | None) -> Content:
    """What approving it would issue."""
    if proposal.charge is None:
        return checked_cancellation(snapshot, proposal.corrects or "", proposal.reason, day)
    net = proposed_amounts(proposal).net
    return manual_note(snapshot, proposal.agent, net, proposal.reason, proposal.charge, proposal.corrects, day)


def other_tax(proposal: Proposal, note: Content) -> str:
    """For a note whose total is not the proposal's."""
    cause = _(
        "%(proposal)s was made for a total of %(proposed)s. "
        "The sales tax of %(day)s is at another rate, and makes it %(total)s."
    )
    amounts = {"proposed": written(proposal.amount), "total": written(note.total)}
    return cause % {"proposal": proposal, "day": written(note.issued), **amounts}


def _propose(log: Writer, note: Content, charge: str | None) -> Proposal:
    amounts = Amounts.of(note)
    asked = {"agent": note.agent, "charge": charge, "corrects": note.corrects}
    waiting = Proposal.objects.filter(state=Proposal.State.PENDING, **asked).order_by("number")
    # A document is cancelled once, whatever the reason. A note is the same one, whatever its tax is by now.
    alike = waiting.filter(reason=note.reason) if charge else waiting
    if same := next((each for each in alike if proposed_amounts(each).net == amounts.net), None):
        if (same.actor, same.reason) == (log.actor, note.reason):
            return same
        raise Refusal(_("%(proposal)s, by %(actor)s, already asks for this.") % {"proposal": same, "actor": same.actor})
    number = Proposal.objects.count() + 1
    log.append(
        NoteProposed(
            proposal=number,
            agent=note.agent,
            amount=amounts.total,
            tax=amounts.tax,
            charge=charge,
            corrects=note.corrects,
            reason=note.reason or "",
        )
    )
    return Proposal.objects.get(number=number)


def _require_pending(proposal: Proposal) -> None:
    if proposal.state != Proposal.State.PENDING:
        cause = _("%(proposal)s was already decided by %(actor)s.")
        raise Refusal(cause % {"proposal": proposal, "actor": proposal.decided_by})
