"""Invoices and notes."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, Min, Q, QuerySet, Sum
from django.db.models.fields.json import KT
from django.http import FileResponse, HttpRequest
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.claims.models import Claim
from billing.delivery.models import Delivery
from billing.documents.content import Kind
from billing.documents.models import Document
from billing.pdf.printing import pdf_of
from peaje.web.kit.cells import badge, currency_symbol, event_link, link, link_to, page_url, verbatim
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields, first_rows
from peaje.web.kit.read_only import ReadOnlyAdmin, download, may_view
from peaje.web.sections.documents import content_page
from peaje.web.staff.collection.claims import FileClaim, claims_table
from peaje.web.staff.month.explanations import explanation_routes, workbook_button
from peaje.web.staff.month.mail import SendDocument, deliveries_table
from peaje.web.staff.month.tax import ExportDocument, fiscal_table
from peaje.web.staff.parts.manual_notes import CancelDocument, NoteOnDocument
from settlement.reports.report import Amount, Report, written

DOCUMENTS_ON_AGENT_PAGE = 24
MONTHS_LISTED = 24


def _kind(document: Document) -> str:
    label = Kind(document.kind).label
    if document.cancelled_at:
        return format_html("{} {}", label, badge(_("Cancelled"), "bad"))
    return format_html("{} {}", label, badge(_("Cancellation"))) if document.cancels else label


def documents_table(title: str, documents: Iterable[Document], more: str = "") -> list[Section]:
    """Nothing, where there are no documents."""
    report = _documents_report(title, documents)
    return [Table(report, more=more)] if report.rows else []


def _documents_report(title: str, documents: Iterable[Document]) -> Report:
    symbol = currency_symbol()
    rows = [
        [link_to(Document, d.number), _kind(d), d.agent, d.month, d.issued, d.due, Amount(d.total, symbol)]
        for d in documents
    ]
    headers = [_("Number"), _("Kind"), _("Agent"), _("Month"), _("Issued"), _("Due"), _("Total")]
    return Report(title, headers, rows)


def months_billed() -> list[Section]:
    return first_rows(_months_report, MONTHS_LISTED, page_url(Document, "changelist"))


def _months_report(most: int | None) -> Report:
    symbol = currency_symbol()
    months = Document.objects.values_list("month").annotate(Count("number"), Min("issued"), Sum("total"))
    rows = [
        [link(page_url(Document, "changelist", month=month), month), issued, count, Amount(amount, symbol)]
        for month, count, issued, amount in months.order_by("-month")[:most]
    ]
    return Report(_("Latest months billed"), [_("Month"), _("Issued"), _("Invoices and notes"), _("Total")], rows)


def agent_documents(request: HttpRequest, agent: str) -> list[Section]:
    if not may_view(request, Document):
        return []
    latest = Document.objects.filter(agent=agent).defer("stored_content").order_by("-position")
    more = page_url(Document, "changelist", agent=agent)
    return first_rows(
        lambda most: _documents_report(_("Invoices and notes"), latest[:most]), DOCUMENTS_ON_AGENT_PAGE, more
    )


class DocumentAdmin(ReadOnlyAdmin):
    list_filter = [
        "kind",
        values_filter("month", gettext_lazy("month"), descending=True),
        values_filter("agent", gettext_lazy("agent")),
    ]
    operations = [CancelDocument, NoteOnDocument, FileClaim, ExportDocument, SendDocument]
    ordering = ["-position"]
    search_fields = ["number", "agent", "month", "corrects", "stored_content__customer__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        documents = super().get_queryset(request).defer("stored_content")
        return documents.annotate(customer=KT("stored_content__customer__name"))

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            column(_("number"), str, order="number"),
            column(_("kind"), _kind, order="kind"),
            "agent",
            column(_("name"), lambda document: document.customer, order="customer"),
            "month",
            "issued",
            "due",
            column(_("total"), lambda document: Amount(document.total, symbol), order="total", numeric=True),
            column("PDF", lambda document: link(page_url(Document, "pdf", document.pk), "PDF")),
        ]

    def name_of(self, obj: Document) -> str:
        return f"{Kind(obj.kind).label} {obj.number}"

    def page(self, request: HttpRequest, obj: Document) -> Page:
        page = content_page(obj)
        if obj.cancelled_at:
            note = Document.objects.get(position=obj.cancelled_at)
            cancelled = _("It was cancelled on %(day)s by %(number)s: %(reason)s")
            page.errors = [
                cancelled % {"day": written(note.issued), "number": note, "reason": note.content.reason or "-"}
            ]
        if may_view(request, Claim):
            page.sections += claims_table(_("Claims"), Claim.objects.filter(document=obj.number))
        if may_view(request, Delivery):
            page.sections += deliveries_table(Delivery.objects.filter(reference=obj.number).order_by("queued_at"))
        page.sections += fiscal_table(request, obj)
        numbers = [obj.number, obj.corrects or obj.number]
        family = Document.objects.filter(Q(number__in=numbers) | Q(corrects__in=numbers)).exclude(pk=obj.pk)
        page.sections += documents_table(_("Related documents"), family.order_by("position"))
        record = [
            (_("Event"), event_link(obj.position)),
            *fields(obj, "actor", "recorded_at", "as_of", "rules_version"),
            (_("hash of the log"), verbatim(obj.log_hash)),
        ]
        page.sections.append(Facts(_("In the log"), record))
        return page

    def operation_buttons(self, request: HttpRequest, obj: Any = None) -> list[Button]:
        pdf = [Button(_("Download PDF"), page_url(Document, "pdf", obj.pk), "download")] if obj else []
        return [*super().operation_buttons(request, obj), *([workbook_button(obj)] if obj else []), *pdf]

    def routes(self) -> list[URLPattern]:
        return [self.route("<path:object_id>/pdf/", "pdf", self.pdf), *explanation_routes(self)]

    def pdf(self, request: HttpRequest, document: Document) -> FileResponse:
        content = pdf_of(document, actor=request.user.get_username())
        return download(content, f"{document.number}.pdf", "application/pdf")
