"""Payment plans: agreeing one, its page, and ending it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminTextareaWidget, UnfoldBooleanWidget

from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from billing.receivables.models import AgentAccount, PaymentPlan
from billing.receivables.plan_reports import schedule_report, state_label
from billing.receivables.plan_tables import PaymentPlanAgreed, PaymentPlanEnded
from billing.receivables.plans import MOST_INSTALMENTS, agree_plan, end_plan, free_debts, plan_on
from peaje.web.kit.cells import badge, code_link, currency_symbol, event_link, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import AmountField, ColumnField, DayField, ReasonForm, current_day
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.page import Button, Facts, Page, Table
from peaje.web.kit.read_only import may_view
from peaje.web.kit.rows import row_facts
from peaje.web.sections.documents import debt_link
from peaje.web.staff.parts.rows import SubjectAdmin
from settlement.log.writer import rehearsal, writing
from settlement.protocol.in_force import today
from settlement.register.columns import Whole
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, shown
from tariffs.collection.plans import Instalment, PlanState, Standing
from tariffs.money import total
from tariffs.refusal import Refusal

TONES = {PlanState.KEPT: "busy", PlanState.BEHIND: "bad", PlanState.COMPLETED: "good", PlanState.ENDED: "plain"}


class InstalmentsField(forms.CharField):
    """A day and an amount to a line, as two columns of a spreadsheet paste."""

    def clean(self, value: Any) -> list[Instalment]:
        lines = super().clean(value).replace("=", " ").splitlines()
        return [self._read(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]

    def _read(self, number: int, words: list[str]) -> Instalment:
        if len(words) != 2:
            raise forms.ValidationError(_("Line %(line)d must have a day and an amount.") % {"line": number})
        try:
            return Instalment(DayField("").clean(words[0]), AmountField("").clean(words[1]))
        except forms.ValidationError as error:
            line = _("Line %(line)d") % {"line": number}
            raise forms.ValidationError(f"{line}: {error.messages[0]}") from None


class PlanForm(ReasonForm):
    field_order = ["invoices", "count", "first", "instalments", "waive_interest", "reason"]

    invoices = forms.MultipleChoiceField(
        label=gettext_lazy("Debts"),
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
        help_text=gettext_lazy("Tick none for all that are open on the plan's date."),
    )
    count = ColumnField(
        partial(Whole, most=MOST_INSTALMENTS), gettext_lazy("Number of equal monthly instalments"), required=False
    )
    first = DayField(gettext_lazy("Day of the first instalment"), required=False)
    instalments = InstalmentsField(
        label=gettext_lazy("Or a list of instalments"),
        required=False,
        widget=UnfoldAdminTextareaWidget({"rows": 3}),
        help_text=gettext_lazy("A day and an amount on each line: 15/10/2025 5000"),
    )
    waive_interest = forms.BooleanField(
        label=gettext_lazy("Waive late interest until the last instalment"),
        required=False,
        widget=UnfoldBooleanWidget,
        help_text=gettext_lazy("Only an approver can. Interest up to the plan's date stays owed."),
    )


class AgreePlan(ConfirmedView):
    name = "agree_plan"
    title = gettext_lazy("Agree a payment plan")
    explanation = gettext_lazy(
        "Gives debts a schedule of instalments. While it is kept they are not overdue, and get no reminders. "
        "The balance does not change."
    )
    icon = "event_repeat"
    permission = "billing.agree_plan"
    approver_permission = "billing.waive_interest"
    on_object = True
    form_class = PlanForm

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: Any = super().get_form(form_class)
        free, symbol = free_debts(account_of(Snapshot.latest(), self.target.subject), current_day()), currency_symbol()
        form.fields["invoices"].choices = [(name, f"{name} · {shown(Amount(free[name], symbol))}") for name in free]
        return form

    def _agree(self, **values: Any) -> PaymentPlanAgreed:
        if values["waive_interest"] and not self.request.user.has_perm(self.approver_permission):
            raise Refusal(_("Only an approver can waive interest."))
        return agree_plan(self.target.subject, actor=self.actor, **values)

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            row = self._agree(**values)
            plan = plan_on(Snapshot.latest(), row.agent, row.number, row.day)
        summary: list[tuple[str, Cell]] = [
            (_("Debts"), ", ".join(debt.reference for debt in row.debts)),
            (_("Amount"), Amount(row.amount, currency_symbol())),
            (_("Instalments"), str(len(row.instalments))),
            (_("Day of the first instalment"), row.instalments[0].due),
            (_("Instalment"), Amount(row.instalments[0].amount, currency_symbol()) if values["count"] else None),
            (_("Last instalment"), row.instalments[-1].due),
            (_("Interest waived until"), plan.waived_until),
        ]
        schedule = Table(replace(schedule_report(plan), title=_("Instalments")), totals=[-1])
        figures = (row.debts, row.instalments, row.waives_interest, row.day)
        return Prospect(figures, Facts(_("What will be recorded"), summary), Page(sections=[schedule]))

    def perform(self, **values: Any) -> HttpResponse:
        with writing(self.actor):
            row = self._agree(**values)
            if self.prospect and (row.debts, row.instalments) != self.prospect.figures[:2]:
                raise Refusal(_("The debts have just changed, so nothing was recorded. Try again."))
        made = PaymentPlan.objects.get(table=row.table, key=row.key)
        return self.done(_("Payment plan %(number)s was recorded.") % {"number": row.number}, made)


class EndPlan(ConfirmedView):
    name = "end"
    title = gettext_lazy("End the plan")
    explanation = gettext_lazy(
        "From this date its debts are overdue from their own due dates, and any waiver stops. "
        "To undo a mistake, give the plan's own date: it then never counted."
    )
    icon = "event_busy"
    permission = "billing.agree_plan"
    on_object = True
    form_class = ReasonForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return _end_of(target) is None

    def preview(self) -> Page:
        return Page(sections=[Table(schedule_report(_standing(Snapshot.latest(), self.target)), totals=[-1])])

    def _end(self, **values: Any) -> None:
        end_plan(self.target.data["agent"], number=self.target.subject, actor=self.actor, **values)

    def _accrued(self, snapshot: Snapshot) -> Decimal:
        account = account_of(snapshot, self.target.data["agent"])
        return total(each.accrued for each in interest_on(snapshot, account, today(snapshot)) if each.accrued)

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            self._end(**values)
            more = self._accrued(Snapshot.latest()) - self._accrued(snapshot)
        left, symbol = total(debt.amount for debt in _standing(snapshot, self.target).debts), currency_symbol()
        summary: list[tuple[str, Cell]] = [
            (_("date"), values["day"]),
            (_("Still to pay"), Amount(left, symbol)),
            (_("Interest that is no longer waived, up to today"), Amount(more, symbol) if more else None),
        ]
        return Prospect((left, more, values["day"]), Facts(_("What will be recorded"), summary))

    def perform(self, **values: Any) -> HttpResponse:
        self._end(**values)
        return self.done(_("The plan was ended."))


def _standing(snapshot: Snapshot, record: Record) -> Standing:
    day = max(today(snapshot), date.fromisoformat(record.data["day"]))
    return plan_on(snapshot, record.data["agent"], record.subject, day)


def _end_of(record: Record) -> Record | None:
    return Record.objects.current().filter(table=PaymentPlanEnded.table, key=record.key).first()


def _state(plan: Standing) -> str:
    return badge(state_label(plan.state), TONES[plan.state])


class PaymentPlanAdmin(SubjectAdmin):
    table = PaymentPlanAgreed.table
    list_filter = [values_filter("data__agent", gettext_lazy("agent"))]
    operations = [EndPlan]
    ordering = ["-position"]
    search_fields = ["subject", "data__agent"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol, standing = currency_symbol(), cache(partial(_standing, Snapshot.latest()))

        def left(row: Record) -> Amount:
            return Amount(total(debt.amount for debt in standing(row).debts), symbol)

        return [
            column(_("number"), lambda row: row.subject, order="subject"),
            column(_("agent"), lambda row: code_link(AgentAccount, row.data["agent"]), order="data__agent"),
            column(_("date"), lambda row: date.fromisoformat(row.data["day"]), order="data__day"),
            column(_("state"), lambda row: _state(standing(row))),
            column(_("Interest waived until"), lambda row: standing(row).waived_until),
            column(_("amount"), lambda row: Amount(Decimal(row.data["amount"]), symbol), numeric=True),
            column(_("Still to pay"), left, numeric=True),
        ]

    def name_of(self, obj: Record) -> str:
        return _("Payment plan %(number)s") % {"number": obj.subject}

    def page(self, request: HttpRequest, obj: Record) -> Page:
        plan = _standing(Snapshot.latest(), obj)
        details = [
            (_("state"), _state(plan)),
            *row_facts(obj, currency_symbol()),
            (_("Event"), event_link(obj.position)),
        ]
        rows: list[list[Cell]] = [
            [debt_link(debt.reference), Decimal(agreed["amount"]), debt.amount]
            for agreed, debt in zip(obj.data["debts"], plan.debts, strict=True)
        ]
        debts = Report(_("Debts"), [_("Reference"), _("Amount"), _("Still to pay")], rows)
        page = Page(sections=[Facts(_("Details"), details), Table(schedule_report(plan), totals=[-1]), Table(debts)])
        if end := _end_of(obj):
            pairs: list[tuple[str, Cell]] = [
                (_("date"), date.fromisoformat(end.data["day"])),
                (_("reason"), end.data["reason"]),
                (_("Event"), event_link(end.position)),
            ]
            page.sections.insert(1, Facts(_("End of the plan"), pairs))
        url = page_url(AgentAccount, "find", code=obj.data["agent"])
        if may_view(request, AgentAccount):
            page.buttons.append(Button(_("Statement"), url, "account_balance_wallet"))
        return page
