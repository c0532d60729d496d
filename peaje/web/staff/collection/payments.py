"""Payments: what each one paid, its receipt, and its correction, withdrawal or reversal."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import DecimalField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from billing.bank.models import BankLine
from billing.payments.corrections import correct_payment
from billing.payments.effect import effects, effects_report
from billing.payments.papers import receipt_file_name, receipt_pdf
from billing.payments.receipt import Receipt, receipt_of
from billing.receivables import operations
from billing.receivables.models import AgentAccount, Payment
from billing.receivables.tables import PaymentReceived, PaymentReversed
from peaje.web.kit.cells import badge, code_link, currency_symbol, event_link, link, link_to, page_url, with_column
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import AmountField, ColumnField, DayField, ReasonForm
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Button, Facts, Page, Section, Table
from peaje.web.kit.read_only import download
from peaje.web.sections.documents import debt_link
from peaje.web.staff.collection.accounts import statement_button
from peaje.web.staff.loading.entry import AddRow
from peaje.web.staff.loading.withdrawals import WithdrawalForm
from peaje.web.staff.parts.rows import SubjectAdmin
from settlement.intake.void import void
from settlement.log.codec import from_json
from settlement.log.writer import rehearsal, writing
from settlement.register.columns import Code, Text
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.reports.report import Amount, Cell, written
from settlement.roles import Role
from tariffs.refusal import Refusal


def _payment(record: Record) -> PaymentReceived:
    return from_json(record.data, PaymentReceived)


def _require_current(record: Record) -> None:
    """Its reference would name another version, which the user has not seen."""
    if not Record.objects.current().filter(pk=record.pk).exists():
        raise Refusal(_("This row has been superseded. Its history shows what holds now."))


def _details(receipt: Receipt, title: str) -> Facts:
    payment = receipt.payment
    pairs = {_("reference"): payment.reference, _("agent"): code_link(AgentAccount, payment.agent)} | dict(
        receipt.facts(currency_symbol())
    )
    links = {
        _("Meant for"): debt_link(payment.invoice),
        _("Bank line"): link_to(BankLine, receipt.line.id) if receipt.line else None,
    }
    return Facts(title, list((pairs | links).items()))


def _paid(receipt: Receipt) -> list[Section]:
    links = [debt_link(debt.reference) for debt, _part in receipt.paid]
    return [Table(with_column(report, 0, links), totals=[-1]) for report in receipt.reports()]


class PaymentOperation(OperationView):
    permission = "billing.reverse_payment"
    role = Role.APPROVER
    on_object = True

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return target.superseded_at is None

    def check_user(self) -> None:
        _require_current(self.target)

    def preview(self) -> Page:
        return Page(sections=[_details(receipt_of(Snapshot.latest(), _payment(self.target)), _("Details"))])


class ReversePayment(PaymentOperation):
    name = "reverse"
    title = gettext_lazy("Reverse the payment")
    explanation = gettext_lazy(
        "For a payment that bounced. From this date on it counts as never made, "
        "so what it paid is owed again, with its interest. One that was mistyped is corrected instead."
    )
    icon = "undo"
    form_class = ReasonForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return super().applies_to(target) and target.reversal is None

    def preview(self) -> Page:
        correct, withdraw = (
            link(page_url(Payment, each.name, self.target.pk), each.title) for each in (CorrectPayment, WithdrawPayment)
        )
        others = [(_("It was mistyped"), correct), (_("It never came"), withdraw)]
        return Page(sections=[*super().preview().sections, Facts(_("If it did not bounce"), others)])

    def perform(self, **values: Any) -> HttpResponse:
        operations.reverse_payment(self.target.subject, actor=self.actor, **values)
        return self.done(_("The payment was reversed."))


class PutRight(PaymentOperation, ConfirmedView):
    def change(self, **values: Any) -> PaymentReceived | None:
        """Gives the payment as it then is."""
        raise NotImplementedError

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            right, after = self.change(**values), Snapshot.latest()
            found = effects(snapshot, after, (each.agent for each in (_payment(self.target), right) if each))
            receipt = right and receipt_of(after, right)
        page = Page(sections=[Table(effects_report(found)), *(_paid(receipt) if receipt else ())])
        return Prospect((right, found), _details(receipt, _("What will be recorded")) if receipt else None, page)

    def record(self, **values: Any) -> None:
        with writing(self.actor):
            _require_current(self.target)
            self.change(**values)


def _agents() -> list[tuple[str, str]]:
    return sorted((row.agent, f"{row.agent} · {row.name}") for row in Snapshot.latest().rows(AgentRegistered))


class CorrectionForm(forms.Form):
    agent = forms.ChoiceField(label=gettext_lazy("Agent"), choices=_agents, widget=UnfoldAdminSelectWidget)
    amount = AmountField(gettext_lazy("Amount"))
    day = DayField(gettext_lazy("Date"))
    invoice = ColumnField(
        Code, gettext_lazy("Invoice"), required=False, help_text=gettext_lazy("Leave it empty to pay the oldest debt.")
    )
    reason = ColumnField(Text, gettext_lazy("Reason"))


class CorrectPayment(PutRight):
    name = "correct"
    title = gettext_lazy("Correct the payment")
    explanation = gettext_lazy(
        "For a payment that was mistyped. It keeps its reference, and counts as if it had always been right."
    )
    icon = "edit"
    form_class = CorrectionForm

    def get_initial(self) -> dict[str, Any]:
        payment = _payment(self.target)
        return {
            "agent": payment.agent,
            "amount": written(payment.amount),
            "day": payment.day,
            "invoice": payment.invoice,
        }

    def change(self, **values: Any) -> PaymentReceived:
        return correct_payment(self.target.subject, actor=self.actor, **values)

    def perform(self, **values: Any) -> HttpResponse:
        self.record(**values)
        corrected = Payment.objects.filter(table=self.target.table, key=self.target.key).latest("position")
        return self.done(_("The payment was corrected."), corrected)


class WithdrawPayment(PutRight):
    name = "withdraw"
    title = gettext_lazy("Withdraw the payment")
    explanation = gettext_lazy(
        "For a payment that never came, or was entered twice. It stays in the log, "
        "counts on no day, and its reference can be used again."
    )
    icon = "delete"
    form_class = WithdrawalForm

    def change(self, **values: Any) -> None:
        void(self.target.table, [self.target.subject], values["reason"], actor=self.actor)

    def perform(self, **values: Any) -> HttpResponse:
        self.record(**values)
        return self.done(_("The payment was withdrawn."))


class PaymentAdmin(SubjectAdmin):
    table = PaymentReceived.table
    list_filter = [values_filter("data__agent", gettext_lazy("agent"))]
    operations = [WithdrawPayment, ReversePayment, CorrectPayment, AddRow]
    ordering = ["-data__day", "-position"]
    search_fields = ["subject", "data__agent", "data__invoice", "data__amount"]

    def versions(self) -> QuerySet:
        reversals = Record.objects.current().filter(table=PaymentReversed.table, key=OuterRef("key"))
        amount = Cast(KT("data__amount"), DecimalField(max_digits=30, decimal_places=2))
        return super().versions().annotate(reversal=Subquery(reversals.values("position")), amount=amount)

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            column(_("reference"), lambda row: row.subject, order="subject"),
            column(_("agent"), lambda row: code_link(AgentAccount, row.data["agent"]), order="data__agent"),
            column(_("date"), lambda row: date.fromisoformat(row.data["day"]), order="data__day"),
            column(_("invoice"), lambda row: debt_link(row.data.get("invoice"))),
            column(_("state"), _payment_state, order="reversal"),
            column(_("amount"), lambda row: Amount(row.amount, symbol), order="amount", numeric=True),
        ]

    def name_of(self, obj: Record) -> str:
        return _("Payment %(reference)s") % {"reference": obj.subject}

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("<path:object_id>/receipt/", "receipt", self.receipt)]

    def receipt(self, request: HttpRequest, obj: Record) -> FileResponse:
        _require_current(obj)
        receipt = receipt_of(snapshot := Snapshot.latest(), _payment(obj))
        return download(receipt_pdf(snapshot, receipt), receipt_file_name(receipt), "application/pdf")

    def page(self, request: HttpRequest, obj: Any) -> Page:
        page = super().page(request, obj)
        page.buttons += statement_button(request, obj.data["agent"])
        if obj.superseded_at:
            if self.history(obj).filter(superseded_at=None).exists():
                page.warnings = [_("This row has been superseded. Its history shows what holds now.")]
            return page
        receipt = receipt_of(Snapshot.latest(), _payment(obj))
        page.sections[:1] = [_details(receipt, _("Details")), *_paid(receipt)]
        page.buttons.append(Button(_("Receipt"), page_url(Payment, "receipt", obj.pk), "picture_as_pdf"))
        if obj.reversal:
            reversal = Record.objects.get(pk=obj.reversal).data
            pairs: list[tuple[str, Cell]] = [
                (_("state"), _payment_state(obj)),
                (_("date"), date.fromisoformat(reversal["day"])),
                (_("reason"), reversal["reason"]),
                (_("Event"), event_link(obj.reversal)),
            ]
            page.sections.insert(1, Facts(_("Reversal"), pairs))
        return page


def _payment_state(payment: Any) -> str:
    return badge(_("Reversed"), "bad") if payment.reversal else badge(_("Received"), "good")
