"""The explanation pages and the workbook of a document, for staff."""

from typing import TYPE_CHECKING

from django.http import FileResponse, HttpRequest
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _

from billing.documents.models import Document
from billing.explanation import document_workbook, explain_line
from peaje.web.kit.cells import page_url
from peaje.web.kit.page import Button, Page
from peaje.web.kit.read_only import download
from peaje.web.sections.documents import explanation_url
from peaje.web.sections.explanation import explanation_sections
from settlement.reports.workbook import CONTENT_TYPE

if TYPE_CHECKING:
    from peaje.web.kit.read_only import ReadOnlyAdmin


def explanation_routes(model_admin: "ReadOnlyAdmin") -> list[URLPattern]:
    def line(request: HttpRequest, document: Document, number: int) -> TemplateResponse:
        explanation = explain_line(document, number, for_agent=False)
        page = Page(sections=explanation_sections(explanation, for_agent=False), buttons=_buttons(document, number))
        return model_admin.render(request, f"{document.number} · {explanation.title}", page)

    def workbook(request: HttpRequest, document: Document) -> FileResponse:
        return download(document_workbook(document), f"{document.number}.xlsx", CONTENT_TYPE)

    return [
        model_admin.route("<path:object_id>/lines/<int:number>/", "line", line),
        model_admin.route("<path:object_id>/workbook/", "workbook", workbook),
    ]


def workbook_button(document: Document) -> Button:
    return Button(_("Download workbook"), page_url(Document, "workbook", document.pk), "download")


def _buttons(document: Document, number: int) -> list[Button]:
    neighbours = [(_("Previous line"), number - 1, "arrow_back"), (_("Next line"), number + 1, "arrow_forward")]
    return [
        *(
            Button(label, explanation_url(document.number, other), icon)
            for label, other, icon in neighbours
            if 1 <= other <= len(document.content.lines)
        ),
        workbook_button(document),
        Button(_("Back to the document"), page_url(Document, "change", document.pk), "description"),
    ]
