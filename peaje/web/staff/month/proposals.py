from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.documents.content import Kind
from billing.documents.models import Document
from billing.documents.queries import require_document, standing_documents
from billing.invoicing.proposals.amounts import proposed_amounts
from billing.invoicing.proposals.models import Proposal
from billing.invoicing.proposals.operations import approve_proposal, other_tax, proposed_note, reject_proposal
from billing.ledger.closing import require_open
from peaje.web.kit.cells import badge, code_link, currency_symbol, event_link, link_to, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import DatedForm
from peaje.web.kit.lists import column
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.sections.documents import amount_facts, note_summary
from peaje.web.staff.parts.manual_notes import WhyForm, charge_choices
from settlement.four_eyes import require_another_person
from settlement.register.models import Agent
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, written
from settlement.roles import Role
from tariffs.refusal import listing

TONES: dict[str, str] = {
    Proposal.State.PENDING: "warning",
    Proposal.State.APPROVED: "good",
    Proposal.State.REJECTED: "plain",
}


def _state(proposal: Proposal) -> str:
    return badge(proposal.get_state_display(), TONES[proposal.state])


def _kind(proposal: Proposal) -> str:
    return _("Cancellation") if proposal.cancels else Kind.of_note(proposal.amount).label


def proposal_page(proposal: Proposal) -> Page:
    symbol, note = currency_symbol(), require_document(proposal.note) if proposal.note else None
    asked: list[tuple[str, Cell]] = [
        (_("kind"), _kind(proposal)),
        (_("agent"), code_link(Agent, proposal.agent)),
        *amount_facts(proposed_amounts(proposal), symbol),
        (_("Charge"), dict(charge_choices()).get(proposal.charge or "")),
        (_("corrects"), link_to(Document, proposal.corrects) if proposal.corrects else None),
        *fields(proposal, "reason"),
        (_("prepared by"), proposal.actor),
        (_("prepared at"), proposal.recorded_at),
        (_("Event"), event_link(proposal.position)),
    ]
    decision: list[tuple[str, Cell]] = [
        (_("state"), _state(proposal)),
        *fields(proposal, "decided_by", "objection"),
        (_("Issued note"), link_to(Document, proposal.note) if proposal.note else None),
        (_("Total issued"), Amount(note.total, symbol) if note else None),
        (_("Event"), event_link(proposal.decided_at) if proposal.decided_at else None),
    ]
    differs = note and note.total != proposal.amount
    return Page(
        sections=[Facts(_("Proposed"), asked), Facts(_("Decision"), decision)],
        warnings=[_("The note was issued for another total than the one proposed.")] if differs else [],
    )


def _notes_since(snapshot: Snapshot, proposal: Proposal) -> list[str]:
    """One of them may already have given what the proposal asks for."""
    later = standing_documents(snapshot).filter(corrects=proposal.corrects, position__gt=proposal.position)
    return [f"{note} ({written(note.total)})" for note in later] if proposal.corrects else []


class Decision(OperationView):
    permission = "billing.decide_proposal"
    role = Role.APPROVER
    on_object = True

    @classmethod
    def applies_to(cls, target: Proposal) -> bool:
        return target.state == Proposal.State.PENDING

    def preview(self) -> Page:
        return proposal_page(self.target)


class ApproveProposal(Decision, ConfirmedView):
    name = "approve"
    title = gettext_lazy("Approve and issue")
    explanation = gettext_lazy("Numbers and issues the note below, with this date. This cannot be undone.")
    icon = "verified"
    form_class = DatedForm
    opens_with = "day"

    def check_user(self) -> None:
        require_another_person(self.actor, {self.target.actor})

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect | None:
        proposal = self.target
        if not self.applies_to(proposal):
            return None
        require_open(values["day"])
        note, others = proposed_note(snapshot, proposal, values["day"]), _notes_since(snapshot, proposal)
        warnings = [other_tax(proposal, note)] if note.total != proposal.amount else []
        if others:
            text = _("Since this was proposed, %(number)s has also been corrected by %(notes)s.")
            warnings.append(text % {"number": proposal.corrects, "notes": listing(others)})
        return Prospect((note, others), note_summary(note, currency_symbol()), Page(warnings=warnings))

    def perform(self, **values: Any) -> HttpResponse:
        seen = self.prospect.figures[0] if self.prospect else None
        note = approve_proposal(self.target.pk, actor=self.actor, seen=seen, **values)
        return self.done(_("%(number)s was issued.") % {"number": note}, note)


class RejectProposal(Decision):
    name = "reject"
    title = gettext_lazy("Reject")
    explanation = gettext_lazy("Nothing is issued. The proposal and your reason stay in the log.")
    icon = "close"
    form_class = WhyForm

    def perform(self, **values: Any) -> HttpResponse:
        reject_proposal(self.target.pk, actor=self.actor, **values)
        return self.done(_("The proposal is rejected."))


class ProposalAdmin(ReadOnlyAdmin):
    list_filter = ["state"]
    operations = [RejectProposal, ApproveProposal]
    ordering = ["-number"]
    search_fields = ["agent", "corrects", "reason", "actor", "note"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            column(_("number"), str, order="number"),
            column(_("state"), _state, order="state"),
            column(_("kind"), _kind),
            "agent",
            "corrects",
            column(_("total"), lambda proposal: Amount(proposal.amount, symbol), order="amount", numeric=True),
            column(_("prepared by"), lambda proposal: proposal.actor, order="actor"),
            "decided_by",
        ]

    def page(self, request: HttpRequest, obj: Proposal) -> Page:
        return proposal_page(obj)

    def home_sections(self, request: HttpRequest) -> list[Section]:
        symbol = currency_symbol()
        rows: list[list[Cell]] = [
            [link_to(Proposal, each.pk, each), _kind(each), each.agent, each.actor, Amount(each.amount, symbol)]
            for each in Proposal.objects.filter(state=Proposal.State.PENDING).order_by("number")
        ]
        headers = [_("Number"), _("Kind"), _("Agent"), _("prepared by"), _("Total")]
        report = Report(_("Notes awaiting approval"), headers, rows)
        return [Table(report, more=page_url(Proposal, "changelist"))] if rows else []
