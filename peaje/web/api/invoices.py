"""An agent's invoices and notes, and how their lines came about."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.documents import own_document, own_documents
from billing.agents.unseen import Unseen
from billing.documents.models import Document
from billing.documents.presentation import document_json
from billing.explanation import document_workbook, explain_line, explanation_json
from billing.pdf.printing import pdf_of
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.document_schema import DocumentSerializer
from peaje.web.api.explanation_schema import ExplanationSerializer
from peaje.web.api.inputs import parameter
from peaje.web.api.schema_parts import MONTH_PATTERN, NO_PAGE, error, file, route
from settlement.register.columns import CalendarMonth
from settlement.reports import workbook

NUMBER = OpenApiParameter("number", str, OpenApiParameter.PATH, description=_("Such as `F-00000001`."))
NO_DOCUMENT = error(_("The agent has no document with that number."))


class InvoiceList(AgentView):
    @route(
        "list_invoices",
        summary=_("List your invoices and notes"),
        description=_("In the order of issue."),
        parameters=[
            OpenApiParameter("month", str, pattern=MONTH_PATTERN, description=_("The month billed: `2024-07`."))
        ],
        responses={200: OpenApiResponse(DocumentSerializer(many=True), _("One page.")), 404: NO_PAGE},
    )
    def get(self, request: Request) -> Response:
        return self.paged(own_documents(self.agent, parameter(request, "month", CalendarMonth("month"))), document_json)


class InvoiceDetail(AgentView):
    @route(
        "get_invoice",
        summary=_("Read an invoice or a note"),
        description=_("The same object as in the list."),
        parameters=[NUMBER],
        responses={200: OpenApiResponse(DocumentSerializer, _("The document.")), 404: NO_DOCUMENT},
    )
    def get(self, request: Request, number: str) -> Response:
        return Response(document_json(own_document(self.agent, number)))


class InvoicePdf(AgentView):
    @route(
        "get_invoice_pdf",
        summary=_("Download its PDF"),
        description=_("The stored file: the same bytes every time, whatever `Accept` says."),
        parameters=[NUMBER],
        responses={(200, PDF): file(_("The file.")), 404: NO_DOCUMENT},
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        document = own_document(self.agent, number)
        return download(pdf_of(document, actor=self.actor), f"{document.number}.pdf")


class InvoiceWorkbook(AgentView):
    @route(
        "get_invoice_workbook",
        summary=_("Download its workbook"),
        description=_("It recomputes the document from your readings and the rates."),
        parameters=[NUMBER],
        responses={(200, workbook.CONTENT_TYPE): file(_("The file.")), 404: NO_DOCUMENT},
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        document = own_document(self.agent, number)
        return download(document_workbook(document), f"{document.number}.xlsx", workbook.CONTENT_TYPE)


class InvoiceExplanation(AgentView):
    @route(
        "explain_invoice",
        summary=_("Explain every line"),
        description=_("In the order of the lines."),
        parameters=[NUMBER],
        responses={200: OpenApiResponse(ExplanationSerializer(many=True), _("One page.")), 404: NO_DOCUMENT},
    )
    def get(self, request: Request, number: str) -> Response:
        document = own_document(self.agent, number)
        lines = range(1, len(document.content.lines) + 1)
        return self.paged(lines, lambda line: _explained(document, line))


class LineExplanation(AgentView):
    @route(
        "explain_line",
        summary=_("Explain one line"),
        description=_("Its quantity, its rate, and the events and files behind them."),
        parameters=[NUMBER, OpenApiParameter("line", int, OpenApiParameter.PATH, description=_("Counted from 1."))],
        responses={
            200: OpenApiResponse(ExplanationSerializer, _("The explanation.")),
            404: error(_("The agent has no such document, or it has no such line.")),
        },
    )
    def get(self, request: Request, number: str, line: int) -> Response:
        document = own_document(self.agent, number)
        if not 1 <= line <= (last := len(document.content.lines)):
            raise Unseen(gettext("%(number)s has lines 1 to %(last)d.") % {"number": document.number, "last": last})
        return Response(_explained(document, line))


def _explained(document: Document, line: int) -> dict[str, Any]:
    return explanation_json(explain_line(document, line, for_agent=True))
