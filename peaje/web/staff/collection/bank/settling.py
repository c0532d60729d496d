"""Applying, classifying and undoing. Each leads back to the open lines."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy
from unfold.widgets import UnfoldAdminRadioSelectWidget

from billing.bank import operations
from billing.bank.events import LineKind
from billing.bank.models import BankLine
from billing.bank.payers import payer_shown
from billing.bank.presentation import ShownLine, lines_report, shown_lines
from billing.bank.shares import Share
from peaje.web.kit.cells import currency_symbol, link, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Table
from peaje.web.staff.collection.bank.apply_form import ApplyForm
from peaje.web.staff.collection.bank.lines import line_facts, way_back
from settlement.register.columns import Code, Text, quoted
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold
from settlement.register.tables import AgentRegistered
from settlement.reports.report import Amount, Cell, shown
from tariffs.money import ZERO, total
from tariffs.refusal import Refusal

MAY_APPLY = "billing.apply_bankline"


def certain_among(lines: Sequence[ShownLine]) -> list[tuple[int, str]]:
    """As `apply_certain` takes them."""
    return [(each.line.id, each.agents[0]) for each in lines if each.is_certain]


def kinds_for(line: BankLine) -> list[tuple[str, str]]:
    unfit = [LineKind.PAYMENT, *([LineKind.REVERSAL, LineKind.REFUND] if line.amount > 0 else [])]
    return [
        (kind, kind.label) for kind in sorted(LineKind, key=lambda kind: kind == LineKind.OTHER) if kind not in unfit
    ]


class ApplyCertain(ConfirmedView):
    name = "apply_certain"
    title = gettext_lazy("Apply the certain lines")
    explanation = gettext_lazy("Each line below becomes a payment on the bank's date. Any of them can be undone.")
    icon = "done_all"
    permission = MAY_APPLY

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return False

    def opening_values(self, form: forms.Form) -> dict[str, Any]:
        return {}

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        if not (certain := [each for each in shown_lines(list(BankLine.waiting())) if each.is_certain]):
            raise Refusal(_("No open line is certain."))
        amount = Amount(total(each.line.amount for each in certain), currency_symbol())
        summary: list[tuple[str, Cell]] = [(_("Bank lines"), len(certain)), (_("Amount"), amount)]
        page = Page(sections=[Table(lines_report(_("Bank lines"), certain))])
        return Prospect(certain_among(certain), Facts(_("What will be recorded"), summary), page)

    def perform(self, **values: Any) -> HttpResponse:
        lines = operations.apply_certain(actor=self.actor, only=self.prospect.figures if self.prospect else None)
        return self.done(_("Lines applied: %(count)d.") % {"count": len(lines)})


class LineOperation(OperationView):
    permission = MAY_APPLY
    on_object = True

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return bool(target.state == BankLine.State.OPEN)

    def check_user(self) -> None:
        operations.require_open_line(self.target.pk)

    def preview(self) -> Page:
        return Page(sections=[*line_facts(self.target)])

    def settled(self, line: BankLine) -> HttpResponse:
        (each,) = shown_lines([line])
        said = [shown(Amount(line.amount, currency_symbol())), each.state, *each.agents, *each.invoices]
        undo = link(page_url(BankLine, UndoLine.name, line.pk, **way_back(self.request)), UndoLine.title)
        messages.success(self.request, format_html("{}: {}. {}", line, " · ".join(said), undo))
        return redirect(self._back())

    def _back(self) -> str:
        return self.model_admin.list_url(self.request)


class TextsField(forms.MultipleChoiceField):
    widget = forms.MultipleHiddenInput

    def valid_value(self, value: str) -> bool:
        return value.isprintable()


class ConfirmForm(forms.Form):
    agent = ColumnField(Code, gettext_lazy("Agent"))
    payer = ApplyForm.base_fields["payer"]
    invoices = TextsField(label="", required=False)


class ConfirmMatch(LineOperation):
    """Its form is beside the open line, and carries the suggestion that was shown there."""

    name = "confirm"
    title = gettext_lazy("Confirm")
    explanation = gettext_lazy("Applies the line to this agent, on the bank's date.")
    icon = "check"
    form_class = ConfirmForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return False

    def perform(self, **values: Any) -> HttpResponse:
        shares = [Share(values["agent"], number) for number in values["invoices"] or [None]]
        return self.settled(operations.apply_line(self.target.pk, shares, actor=self.actor, payer=values["payer"]))


class ApplyLine(LineOperation):
    """To the agents that `?agent=` names, or else to the one that is suggested."""

    name = "apply"
    title = pgettext_lazy("bank line", "Apply")
    explanation = gettext_lazy(
        "Tick the debts that it pays. One with no amount takes what is open of it, and the last takes the rest. "
        "With nothing ticked, the money pays the agent's debts in the usual order."
    )
    icon = "payments"
    form_class = ApplyForm
    template_name = "bank/apply.html"

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return super().applies_to(target) and target.amount > 0

    @cached_property
    def suggested(self) -> ShownLine:
        return shown_lines([self.target])[0]

    @cached_property
    def register(self) -> dict[str, AgentRegistered]:
        return {row.agent: row for row in Snapshot.latest().rows(AgentRegistered)}

    @cached_property
    def asked(self) -> dict[str, AgentRegistered | None]:
        texts = self.request.GET.getlist("agent") if "agent" in self.request.GET else self.suggested.agents
        return {text: self._agent(text) for text in map(str.strip, texts) if text}

    @cached_property
    def agents(self) -> list[AgentRegistered]:
        return list({agent.agent: agent for agent in self.asked.values() if agent}.values())

    def _agent(self, text: str) -> AgentRegistered | None:
        """By its code, or by a part of one name alone."""
        alike = [row for row in self.register.values() if fold(text) == fold(row.agent)]
        alike = alike or [row for row in self.register.values() if fold(text) in fold(row.name)]
        return self.register.get(text) or (alike[0] if len(alike) == 1 else None)

    def query(self, without: str | None = None) -> str:
        codes = [each.agent for each in self.agents if each.agent != without]
        return "?" + urlencode({**way_back(self.request), "agent": codes or [""]}, doseq=True)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"agents": self.agents, "ticked": self.suggested.invoices}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context = super().get_context_data(**context)
        form = context["form"]
        return context | {
            "facts": line_facts(self.target),
            "parts": [(part, self.query(without=part.agent.agent)) for part in form.parts],
            "carried": way_back(self.request),
            "payer": payer_shown(self.target),
            "shortfall": self._shortfall(form),
        }

    def _shortfall(self, form: ApplyForm) -> str:
        named = [e.item for part in form.parts for e in part.debts if e.item.reference in self.suggested.invoices]
        if (short := total(item.open for item in named) - self.target.amount) <= 0:
            return ""
        text = _("The line is %(amount)s short of %(debts)s. That stays owed, unless you enter it as a fee or a tax.")
        return text % {
            "amount": shown(Amount(short, currency_symbol())),
            "debts": ", ".join(e.reference for e in named),
        }

    def preview(self) -> Page:
        cause = _("%(value)s is not the code or the name of one agent. Choose it from the list.")
        return Page(errors=[cause % {"value": quoted(text)} for text, agent in self.asked.items() if not agent])

    def perform(self, **values: Any) -> HttpResponse:
        short: dict[str, Decimal] = {name: values[name] or ZERO for name in ("fee", "withheld")}
        return self.settled(
            operations.apply_line(self.target.pk, values["shares"], actor=self.actor, payer=values["payer"], **short)
        )


class UndoForm(forms.Form):
    reason = ColumnField(Text, gettext_lazy("Reason"), required=False)


class ClassifyForm(UndoForm):
    field_order = ["kind", "agent", "reason"]

    kind = forms.TypedChoiceField(
        label=gettext_lazy("What it is"), coerce=LineKind, widget=UnfoldAdminRadioSelectWidget
    )
    agent = ColumnField(
        Code,
        gettext_lazy("Agent"),
        required=False,
        help_text=gettext_lazy("Its code, for a refund or a reversed payment."),
    )


class ClassifyLine(LineOperation):
    name = "classify"
    title = gettext_lazy("Classify")
    explanation = gettext_lazy("For a line that is no agent's payment.")
    icon = "label"
    form_class = ClassifyForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form(form_class)
        form.fields["kind"].choices = kinds_for(self.target)  # type: ignore[attr-defined]
        if self.target.amount > 0:
            del form.fields["agent"]
        return form

    def perform(self, **values: Any) -> HttpResponse:
        return self.settled(operations.classify_line(self.target.pk, actor=self.actor, **values))


class UndoLine(LineOperation):
    name = "undo"
    title = gettext_lazy("Undo")
    explanation = gettext_lazy(
        "Puts the line back among the open ones. What it recorded counts as never made, and what was typed in stays."
    )
    icon = "undo"
    form_class = UndoForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return not super().applies_to(target)

    def check_user(self) -> None:
        """The operation refuses an open line."""

    def perform(self, **values: Any) -> HttpResponse:
        line = operations.undo_line(self.target.pk, actor=self.actor, **values)
        messages.success(self.request, _("%(line)s is open again.") % {"line": line})
        return redirect(self._back())
