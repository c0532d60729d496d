"""Correcting a reference and setting a run aside, for tariffs and true-ups alike."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import event_link
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Table
from settlement.rates.amendments import correct_reference, set_aside
from settlement.rates.models import Run
from settlement.register.columns import Text
from settlement.reports.report import Report
from settlement.roles import Role


class SetAsideForm(forms.Form):
    reason = ColumnField(Text, gettext_lazy("Reason"))


class ReferenceForm(forms.Form):
    reference = ColumnField(Text, gettext_lazy("Regulator's reference"))
    reason = ColumnField(Text, gettext_lazy("Reason"))


class CorrectTariffReference(OperationView):
    name = "correct_reference"
    title = gettext_lazy("Correct the reference")
    explanation = gettext_lazy(
        "Changes no amount and bills nothing again. Documents already issued keep the reference that they cite."
    )
    icon = "edit_note"
    permission = "settlement.add_tariffapproval"
    role = Role.APPROVER
    on_object = True
    form_class = ReferenceForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return target.reference is not None

    def get_initial(self) -> dict[str, Any]:
        return {"reference": self.target.reference}

    def perform(self, **values: Any) -> HttpResponse:
        correct_reference(self.target, values["reference"], values["reason"], actor=self.actor)
        return self.done(_("The reference of %(run)s is now %(reference)s.") % (values | {"run": self.target}))


class CorrectTrueUpReference(CorrectTariffReference):
    permission = "settlement.add_trueupapproval"


class SetTariffAside(OperationView):
    name = "set_aside"
    title = gettext_lazy("Set aside")
    explanation = gettext_lazy(
        "For a run that will not be used. It stays on record, and the home page stops asking for its approval."
    )
    icon = "archive"
    permission = "settlement.add_tariffapproval"
    role = Role.APPROVER
    on_object = True
    form_class = SetAsideForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return target.reference is None and target.set_aside_at is None

    def perform(self, **values: Any) -> HttpResponse:
        set_aside(self.target, values["reason"], actor=self.actor)
        return self.done(_("%(run)s is set aside.") % {"run": self.target})


class SetTrueUpAside(SetTariffAside):
    permission = "settlement.add_trueupapproval"


def correction_tables(run: Run) -> list[Table]:
    headers = [_("Earlier reference"), _("Reason"), _("recorded by"), _("Event")]
    rows = [
        [each["was"], each["reason"], each["actor"], event_link(each["position"])]
        for approval in run.approvals.order_by("-position")
        for each in reversed(approval.corrections or [])
    ]
    return [Table(Report(_("Corrections of the reference"), headers, rows))] if rows else []
