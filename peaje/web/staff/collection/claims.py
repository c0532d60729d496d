"""Claims: filing one, the regulator's ruling, and the outcome."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextareaWidget

from billing.claims.events import Outcome
from billing.claims.models import Claim
from billing.claims.operations import file_claim, resolve_claim, rule_on_claim
from billing.documents.models import Document
from billing.documents.presentation import line_name
from peaje.web.kit.cells import badge, code_link, currency_symbol, event_link, link_to
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import AmountField, ColumnField, DatedForm
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, may_view
from peaje.web.sections.claims import OUTCOMES, RULINGS, TONES, threshold_facts
from peaje.web.sections.documents import debt_link, note_summary
from peaje.web.staff.parts.manual_notes import DocumentOperation
from settlement.log.models import LogEntry
from settlement.log.writer import rehearsal
from settlement.protocol.active import cited_lazy
from settlement.protocol.in_force import regime_of
from settlement.register.columns import Text
from settlement.register.models import Agent
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report
from settlement.roles import Role
from tariffs.collection.claims import Ruling


def _state(claim: Claim) -> str:
    return badge(claim.get_state_display(), TONES.get(claim.state, "busy"))


def claims_table(title: str, claims: QuerySet[Claim]) -> list[Section]:
    """Nothing, where there are no claims."""
    symbol = currency_symbol()
    rows = [
        [link_to(Claim, c.number), c.agent, debt_link(c.document), c.filed, _state(c), Amount(c.amount, symbol)]
        for c in claims.order_by("-position")
    ]
    headers = [_("Number"), _("Agent"), _("Document"), _("Filed"), _("State"), _("Amount")]
    return [Table(Report(title, headers, rows))] if rows else []


def agent_claims(request: HttpRequest, agent: str) -> list[Section]:
    return claims_table(_("Claims"), Claim.objects.filter(agent=agent)) if may_view(request, Claim) else []


def claim_page(claim: Claim) -> Page:
    regime, filed = regime_of(Snapshot.latest()), claim.history.filed
    claimed = _("The whole document")
    if filed.line:
        claimed = line_name(filed.line, Document.objects.get(pk=claim.document).content.lines[filed.line - 1], regime)
    resolution = claim.history.resolution
    details = [
        (_("state"), _state(claim)),
        (_("agent"), code_link(Agent, claim.agent)),
        (_("document"), debt_link(claim.document)),
        (_("Line"), claimed),
        *fields(claim, "filed"),
        (_("amount"), Amount(claim.amount, regime.currency_symbol)),
        (_("Credit note"), debt_link(resolution[1].note) if resolution else None),
    ]
    symbol = regime.currency_symbol
    return Page(sections=[Facts(_("Details"), details), threshold_facts(filed.test, symbol), _history(claim, symbol)])


def _history(claim: Claim, symbol: str) -> Table:
    history = claim.history
    steps: dict[int, list[Cell]] = {
        claim.position: [claim.filed, _("Filed"), history.filed.reason, Amount(claim.amount, symbol)]
    }
    for position, ruled in history.rulings:
        step = _("Ruling: %(ruling)s") % {"ruling": RULINGS[ruled.ruling]}
        steps[position] = [ruled.day, step, ruled.reference, Amount(ruled.pay, symbol)]
    if history.resolution:
        position, resolved = history.resolution
        award = Amount(resolved.award, symbol) if resolved.award else None
        steps[position] = [resolved.day, str(OUTCOMES[resolved.outcome]), resolved.reason, award]
    actors = dict(LogEntry.objects.filter(pk__in=steps).values_list("position", "actor"))
    headers = [_("Date"), _("Step"), _("Reason or reference"), _("Amount"), _("recorded by"), _("Event")]
    rows = [[*cells, actors[position], event_link(position)] for position, cells in steps.items()]
    note = _("A ruling's amount is the part of the claim that must be paid meanwhile.") if history.rulings else ""
    return Table(Report(_("History"), headers, rows, note))


class GroundsForm(DatedForm):
    reason = forms.CharField(label=gettext_lazy("Reason"), widget=UnfoldAdminTextareaWidget({"rows": 3}))


class ClaimForm(GroundsForm):
    field_order = ["line", "amount"]

    line = forms.TypedChoiceField(
        label=gettext_lazy("Line"), coerce=int, empty_value=None, required=False, widget=UnfoldAdminSelectWidget
    )
    amount = AmountField(
        gettext_lazy("Amount"), required=False, help_text=gettext_lazy("Leave it empty to claim all of it.")
    )


class RulingForm(DatedForm):
    ruling = forms.TypedChoiceField(
        label=gettext_lazy("Ruling"),
        choices=[("", ""), *RULINGS.items()],
        coerce=Ruling,
        widget=UnfoldAdminSelectWidget,
    )
    pay = AmountField(
        gettext_lazy("Part to pay"),
        required=False,
        help_text=gettext_lazy("Only for a ruling to pay a part: how much of the claimed amount."),
    )
    reference = ColumnField(Text, gettext_lazy("Regulator's reference"))


class OutcomeForm(GroundsForm):
    field_order = ["outcome", "award"]

    outcome = forms.TypedChoiceField(
        label=gettext_lazy("Outcome"),
        choices=[("", ""), *OUTCOMES.items()],
        coerce=Outcome,
        widget=UnfoldAdminSelectWidget,
    )
    award = AmountField(
        gettext_lazy("Award"),
        required=False,
        help_text=gettext_lazy(
            "Only for an upheld claim, with any sales tax included. "
            "Leave it empty for all that was claimed and that no note has given back."
        ),
    )


class FileClaim(DocumentOperation, ConfirmedView):
    name = "claim"
    title = gettext_lazy("File a claim")
    explanation = cited_lazy(
        gettext_lazy(
            "Records the agent's claim. It suspends payment only if the invoice is far enough above "
            "the agent's previous ones."
        ),
        "claims",
    )
    icon = "gavel"
    permission = "billing.add_claim"
    form_class = ClaimForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form, regime = super().get_form(form_class), regime_of(Snapshot.latest())
        lines = [(number, line_name(number, line, regime)) for number, line in enumerate(self.target.content.lines, 1)]
        form.fields["line"].choices = [("", _("The whole document")), *lines]
        return form

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect | None:
        """All of a document is less than its total once other claims or notes have taken a part."""
        if values["amount"]:
            return None
        with rehearsal():
            amount = file_claim(self.target.number, actor=self.actor, **values).amount
        claimed = [(_("Amount claimed, with any sales tax"), Amount(amount, currency_symbol()))]
        return Prospect(amount, Facts(_("What will be recorded"), claimed))

    def perform(self, **values: Any) -> HttpResponse:
        if self.prospect:
            values["amount"] = self.prospect.figures
        claim = file_claim(self.target.number, actor=self.actor, **values)
        return self.done(_("Claim %(number)s was filed.") % {"number": claim}, claim)


class RuleOnClaim(OperationView):
    name = "rule"
    title = gettext_lazy("Record the ruling")
    explanation = gettext_lazy(
        "What the regulator orders paid while the claim is open. What stays suspended bears no interest."
    )
    icon = "gavel"
    permission = "billing.rule_on_claim"
    role = Role.APPROVER
    on_object = True
    form_class = RulingForm

    @classmethod
    def applies_to(cls, target: Claim) -> bool:
        return target.history.filed.test.extraordinary and not target.history.resolution

    def preview(self) -> Page:
        return claim_page(self.target)

    def perform(self, **values: Any) -> HttpResponse:
        rule_on_claim(self.target.number, actor=self.actor, **values)
        return self.done(_("The ruling was recorded."))


class ResolveClaim(ConfirmedView):
    name = "resolve"
    title = gettext_lazy("Record the outcome")
    explanation = gettext_lazy("Closes the claim, for good. An upheld claim issues a credit note at once.")
    icon = "task_alt"
    permission = "billing.resolve_claim"
    role = Role.APPROVER
    on_object = True
    form_class = OutcomeForm

    @classmethod
    def applies_to(cls, target: Claim) -> bool:
        return not target.history.resolution

    def preview(self) -> Page:
        return claim_page(self.target)

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect | None:
        if values["outcome"] != Outcome.UPHELD:
            return None
        with rehearsal():
            resolve_claim(self.target.number, actor=self.actor, **values)
            note = Document.objects.latest("position").content
        return Prospect(note, note_summary(note, currency_symbol()))

    def perform(self, **values: Any) -> HttpResponse:
        if self.prospect:
            values["award"] = -self.prospect.figures.total
        resolve_claim(self.target.number, actor=self.actor, **values)
        return self.done(_("The outcome was recorded."))


class ClaimAdmin(ReadOnlyAdmin):
    list_filter = ["state", values_filter("agent", gettext_lazy("agent"))]
    operations = [RuleOnClaim, ResolveClaim]
    ordering = ["-position"]
    search_fields = ["number", "agent", "document", "stored_history__filed__reason"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            "number",
            "agent",
            column(_("document"), lambda claim: debt_link(claim.document), order="document"),
            column(_("Line"), lambda claim: claim.history.filed.line),
            "filed",
            column(_("state"), _state, order="state"),
            column(_("amount"), lambda claim: Amount(claim.amount, symbol), order="amount", numeric=True),
        ]

    def name_of(self, obj: Claim) -> str:
        return _("Claim %(number)s") % {"number": obj}

    def page(self, request: HttpRequest, obj: Claim) -> Page:
        return claim_page(obj)

    def home_sections(self, request: HttpRequest) -> list[Section]:
        return claims_table(_("Open claims"), Claim.objects.exclude(state__in=list(Outcome)))
