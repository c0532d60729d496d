"""Electronic invoices: exporting them, downloading them, and recording their authorisation."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminFileFieldWidget

from billing.documents.models import Document
from billing.documents.queries import issued_documents
from billing.tax.authorisation import LARGEST_ANSWER, authorise, authorise_from_answer
from billing.tax.cufe import Environment, FiscalType
from billing.tax.export import export_documents, xml_of, zipped
from billing.tax.models import FiscalDocument
from billing.tax.tables import TAX_FILES, AgentLocated
from peaje.web.kit.cells import badge, currency_symbol, event_link, link, link_to, page_url, verbatim
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField, DatedForm
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download, may_view
from peaje.web.kit.rows import table_title
from peaje.web.staff.loading.shortcuts import Shortcuts
from settlement.log.writer import rehearsal
from settlement.protocol.parameters import ParameterSet
from settlement.register.columns import CalendarMonth, Code
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.reports.report import Amount, Cell, Report
from tariffs.refusal import Refusal

ZIP_FILTERS = {"month": "month", "environment__exact": "environment"}


def _kind(file: FiscalDocument) -> str:
    return f"{file.type} {FiscalType(file.type).label}"


def _state(file: FiscalDocument) -> str:
    return badge(_("Authorised"), "good") if file.protocol else badge(_("Not yet authorised"))


def _xml_link(file: FiscalDocument) -> str:
    return link(page_url(FiscalDocument, "xml", file.pk), "XML")


def fiscal_table(request: HttpRequest, document: Document) -> list[Section]:
    """For a document's page."""
    if not may_view(request, FiscalDocument):
        return []
    symbol = currency_symbol()
    rows: list[list[Cell]] = [
        [
            link_to(FiscalDocument, file.pk, _kind(file)),
            str(file.fiscal_number),
            Environment(file.environment).label,
            _state(file),
            Amount(file.total, symbol),
            _xml_link(file),
        ]
        for file in FiscalDocument.objects.filter(document=document.number).order_by("position")
    ]
    headers = [_("Kind"), _("fiscal number"), _("Environment"), _("Authorisation"), _("Total"), "XML"]
    return [Table(Report(_("Electronic invoices"), headers, rows))] if rows else []


class Export(ConfirmedView):
    explanation = gettext_lazy(
        "Prepares the XML files for the certified provider to sign. The first export fixes each file's number, "
        "CUFE and content for good, so check the tax ids and addresses first."
    )
    icon = "code"
    permission = "billing.add_fiscaldocument"

    def preview(self) -> Page:
        """Leads to the tables that a refusal may name."""
        tables = (
            (ParameterSet.table, AgentRegistered.table, AgentLocated.table) if may_view(self.request, Record) else ()
        )
        buttons = [
            Button(table_title(each), page_url(Record, "changelist", table=each), "table_rows") for each in tables
        ]
        return Page(sections=[Shortcuts(_("Where its details are recorded"), buttons)] if buttons else [])

    def documents(self, **values: Any) -> Iterable[Document]:
        raise NotImplementedError

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect | None:
        """None if every file was fixed before."""
        with rehearsal():
            exported = export_documents(self.documents(**values), actor=self.actor)
        symbol, new = currency_symbol(), [file for file in exported.files if file.position > snapshot.position]
        rows: list[list[Cell]] = [
            [f.document, f.agent, str(f.fiscal_number), Environment(f.environment).label, Amount(f.total, symbol)]
            for f in new
        ]
        headers = [_("Document"), _("Agent"), _("fiscal number"), _("Environment"), _("Total")]
        table = Table(Report(_("Files that will be fixed for good"), headers, rows))
        figures = [(file.document, file.fiscal_number, file.environment, file.total) for file in new]
        return Prospect(figures, page=Page(sections=[table], warnings=exported.warnings)) if new else None

    def export(self, **values: Any) -> str:
        exported = export_documents(self.documents(**values), actor=self.actor)
        self.warn(exported.warnings)
        return _("XML files ready to download: %(count)d.") % {"count": len(exported.files)}


class ExportDocument(Export):
    needs = TAX_FILES
    name = "export"
    title = gettext_lazy("Export the XML")
    on_object = True

    def documents(self, **values: Any) -> Iterable[Document]:
        return [self.target]

    def perform(self, **values: Any) -> HttpResponse:
        return self.done(self.export())


class ExportMonthForm(forms.Form):
    month = ColumnField(CalendarMonth, gettext_lazy("Month"), help_text=gettext_lazy("Year and month: 2025-12."))


class ExportMonth(Export):
    name = "export"
    title = gettext_lazy("Export a month")
    form_class = ExportMonthForm

    def documents(self, **values: Any) -> Iterable[Document]:
        return issued_documents(**values)

    def perform(self, **values: Any) -> HttpResponse:
        response = self.done(self.export(**values))
        may_list = may_view(self.request, FiscalDocument)
        return redirect(page_url(FiscalDocument, "changelist", **values)) if may_list else response


class AuthorisationForm(DatedForm):
    protocol = ColumnField(Code, gettext_lazy("Protocol"))


class TypeAuthorisation(ConfirmedView):
    name = "authorise"
    title = gettext_lazy("Record the authorisation")
    explanation = gettext_lazy("Copy the protocol number and its date from the provider. They cannot be changed later.")
    icon = "verified"
    permission = "billing.change_fiscaldocument"
    on_object = True
    form_class = AuthorisationForm

    @classmethod
    def applies_to(cls, target: FiscalDocument) -> bool:
        return not target.protocol

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            authorise(self.target.cufe, actor=self.actor, **values)
        typed = [("CUFE", self.target.cufe), (_("Protocol"), values["protocol"]), (_("date"), values["day"])]
        return Prospect(values, Facts(_("What will be recorded"), typed))

    def perform(self, **values: Any) -> HttpResponse:
        authorise(self.target.cufe, actor=self.actor, **values)
        return self.done(_("The authorisation was recorded."))


class AnswerForm(forms.Form):
    answer = forms.FileField(label=gettext_lazy("The provider's answer (XML)"), widget=UnfoldAdminFileFieldWidget)


class ReadAnswer(OperationView):
    name = "answer"
    title = gettext_lazy("Read a provider's answer")
    explanation = gettext_lazy("Records the authorisation that the answer holds, on the file whose CUFE it names.")
    icon = "upload_file"
    permission = "billing.change_fiscaldocument"
    form_class = AnswerForm

    def perform(self, **values: Any) -> HttpResponse:
        file = authorise_from_answer(values["answer"].read(LARGEST_ANSWER + 1), actor=self.actor)
        return self.done(_("The authorisation was recorded."), file)


class FiscalDocumentAdmin(ReadOnlyAdmin):
    list_filter = [
        values_filter("month", gettext_lazy("month"), descending=True),
        "type",
        "environment",
        ("authorised", admin.EmptyFieldListFilter),
    ]
    needs = TAX_FILES
    operations = [ReadAnswer, ExportMonth, TypeAuthorisation]
    ordering = ["-position"]
    search_fields = ["document", "agent", "cufe", "protocol"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            "document",
            "type",
            "fiscal_number",
            "agent",
            "month",
            "environment",
            column(_("Authorisation"), _state, order="authorised"),
            column(_("total"), lambda file: Amount(file.total, symbol), order="total", numeric=True),
            column("XML", _xml_link),
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        if "month" in request.GET:
            chosen = {name: request.GET[name] for name in ZIP_FILTERS if name in request.GET}
            buttons.append(Button(_("Download the month (zip)"), page_url(self.model, "zip", **chosen), "download"))
        return buttons

    def page(self, request: HttpRequest, obj: FiscalDocument) -> Page:
        details = [
            (_("document"), link_to(Document, obj.document)),
            (_("kind"), _kind(obj)),
            (_("fiscal number"), str(obj.fiscal_number)),
            (_("environment"), Environment(obj.environment).label),
            *fields(obj, "agent", "issued"),
            (_("total"), Amount(obj.total, currency_symbol())),
            ("CUFE", verbatim(obj.cufe)),
            (_("refers to"), obj.refers_to and link_to(FiscalDocument, obj.refers_to, verbatim(obj.refers_to))),
            (_("Authorisation"), _state(obj)),
            *fields(obj, "protocol", "authorised"),
        ]
        record = [(_("Event"), event_link(obj.position)), *fields(obj, "actor", "recorded_at")]
        return Page(
            sections=[Facts(_("Details"), details), Facts(_("In the log"), record)],
            buttons=[Button(_("Download XML"), page_url(self.model, "xml", obj.pk), "download")],
        )

    def routes(self) -> list[URLPattern]:
        return [self.route("zip/", "zip", self.zip), self.route("<path:object_id>/xml/", "xml", self.xml)]

    def xml(self, request: HttpRequest, file: FiscalDocument) -> FileResponse:
        return download(xml_of(file), file.file_name, "application/xml")

    def zip(self, request: HttpRequest) -> FileResponse:
        chosen = {field: request.GET[name] for name, field in ZIP_FILTERS.items() if name in request.GET}
        files = []
        if "month" in chosen and all(text.isprintable() for text in chosen.values()):
            files = list(FiscalDocument.objects.filter(**chosen).order_by("position"))
        if not files:
            raise Refusal(_("Nothing of that month has been exported."))
        return download(zipped(files), f"xml-{files[0].month}.zip", "application/zip")
