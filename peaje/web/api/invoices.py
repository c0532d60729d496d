"""An agent's invoices and notes, and how their lines came about."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter

from billing import explanation
from billing.agents.documents import own_document, own_documents
from billing.agents.unseen import Unseen
from billing.documents.models import Document
from billing.documents.presentation import document_json
from billing.pdf.printing import pdf_of
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.document_schema import DocumentSerializer
from peaje.web.api.explanation_schema import ExplanationSerializer
from peaje.web.api.inputs import parameter
from peaje.web.api.routes import FILE, NO_PAGE, page, route
from peaje.web.api.shape import MONTH_PATTERN
from settlement.register.columns import CalendarMonth
from settlement.reports import workbook

NO_DOCUMENT = _("The agent has no document with that number.")


@route(
    summary=_("List your invoices and notes"),
    description=_("In the order of issue."),
    parameters=[OpenApiParameter("month", str, pattern=MONTH_PATTERN, description=_("The month billed: `2024-07`."))],
    responses={200: page(DocumentSerializer), 404: NO_PAGE},
)
def list_invoices(view: AgentView) -> object:
    month = parameter(view.request, "month", CalendarMonth("month"))
    return map(document_json, view.page(own_documents(view.agent, month)))


@route(
    summary=_("Read an invoice or a note"),
    description=_("The same object as in the list."),
    responses={200: (DocumentSerializer, _("The document.")), 404: NO_DOCUMENT},
)
def get_invoice(view: AgentView, number: str) -> object:
    return document_json(own_document(view.agent, number))


@route(
    summary=_("Download its PDF"),
    description=_("The stored file: the same bytes every time, whatever `Accept` says."),
    responses={(200, PDF): FILE, 404: NO_DOCUMENT},
)
def get_invoice_pdf(view: AgentView, number: str) -> HttpResponse:
    document = own_document(view.agent, number)
    return download(pdf_of(document, actor=view.actor), f"{document.number}.pdf")


@route(
    summary=_("Download its workbook"),
    description=_("It recomputes the document from your readings and the rates."),
    responses={(200, workbook.CONTENT_TYPE): FILE, 404: NO_DOCUMENT},
)
def get_invoice_workbook(view: AgentView, number: str) -> HttpResponse:
    document = own_document(view.agent, number)
    return download(explanation.document_workbook(document), f"{document.number}.xlsx", workbook.CONTENT_TYPE)


@route(
    summary=_("Explain every line"),
    description=_("In the order of the lines."),
    responses={200: page(ExplanationSerializer), 404: NO_DOCUMENT},
)
def explain_invoice(view: AgentView, number: str) -> object:
    document = own_document(view.agent, number)
    lines = range(1, len(document.content.lines) + 1)
    return [_explained(document, line) for line in view.page(lines)]


@route(
    summary=_("Explain one line"),
    description=_("Its quantity, its rate, and the events and files behind them."),
    responses={
        200: (ExplanationSerializer, _("The explanation.")),
        404: _("The agent has no such document, or it has no such line."),
    },
)
def explain_line(view: AgentView, number: str, line: int) -> object:
    document = own_document(view.agent, number)
    if not 1 <= line <= (last := len(document.content.lines)):
        raise Unseen(gettext("%(number)s has lines 1 to %(last)d.") % {"number": document.number, "last": last})
    return _explained(document, line)


def _explained(document: Document, line: int) -> dict[str, Any]:
    return explanation.explanation_json(explanation.explain_line(document, line, for_agent=True))
