"""The pages that propose a cancellation or a manual note, for another person to approve."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from billing.documents.models import Document
from billing.invoicing.manual import manual_charges
from billing.invoicing.proposals.operations import propose_cancellation, propose_note
from peaje.web.kit.forms import AmountField, ColumnField
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Page
from peaje.web.sections.documents import content_page
from settlement.register.columns import Text
from settlement.register.snapshot import Snapshot
from tariffs.charges import ADJUSTMENT


def charge_choices() -> list[tuple[str, str]]:
    return [(code, _(charge.label)) for code, charge in manual_charges(Snapshot.latest()).items()]


class WhyForm(forms.Form):
    reason = ColumnField(Text, gettext_lazy("Reason"))


class NoteForm(WhyForm):
    field_order = ["amount", "charge"]

    amount = AmountField(
        gettext_lazy("Amount"),
        signed=True,
        help_text=gettext_lazy("Negative for a credit note, positive for a debit note. Any sales tax is added."),
    )
    charge = forms.ChoiceField(
        label=gettext_lazy("Charge"),
        choices=charge_choices,
        initial=ADJUSTMENT,
        widget=UnfoldAdminSelectWidget,
        help_text=gettext_lazy("It decides whose income the amount is."),
    )


class DocumentOperation(OperationView):
    """A cancelled document and its cancellation take no more operations."""

    on_object = True

    @classmethod
    def applies_to(cls, target: Document) -> bool:
        return not (target.cancelled_at or target.cancels)

    def preview(self) -> Page:
        return content_page(self.target)


class CancelDocument(DocumentOperation):
    name = "cancel"
    title = gettext_lazy("Propose cancelling")
    explanation = gettext_lazy(
        "Once another person approves, a linked note undoes the whole document. "
        "A month's charges that it billed are open again for the next run of that month."
    )
    icon = "block"
    permission = "billing.cancel_document"
    form_class = WhyForm

    def perform(self, **values: Any) -> HttpResponse:
        proposal = propose_cancellation(self.target.number, actor=self.actor, **values)
        return self.done(_("Nothing is issued until another person approves it."), proposal)


class ManualNote(OperationView):
    """On an agent's account, and on no document."""

    name = "note"
    title = gettext_lazy("Propose a manual note")
    explanation = gettext_lazy(
        "Once another person approves, a credit or debit note is issued. "
        "It changes what is due, so no billing run or true-up takes it back."
    )
    icon = "note_add"
    permission = "billing.issue_manual_note"
    on_object = True
    form_class = NoteForm

    def subject(self) -> dict[str, Any]:
        return {"agent": self.target.subject}

    def perform(self, **values: Any) -> HttpResponse:
        proposal = propose_note(actor=self.actor, **self.subject(), **values)
        return self.done(_("Nothing is issued until another person approves it."), proposal)


class NoteOnDocument(DocumentOperation, ManualNote):
    def subject(self) -> dict[str, Any]:
        return {"agent": self.target.agent, "corrects": self.target.number}
