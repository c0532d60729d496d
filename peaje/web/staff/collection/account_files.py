"""A statement and the ageing as files, as of the day that their page shows."""

from datetime import date

from django.http import FileResponse, HttpRequest
from django.utils.translation import gettext as _

from billing.agents.documents import own_statement
from billing.payments.papers import statement_pdf, statement_workbook
from billing.receivables.models import AgentAccount
from billing.receivables.papers import ageing_pdf, confirmation_pdf
from billing.receivables.statement import ageing
from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import AsOfForm, current_day
from peaje.web.kit.page import Button
from peaje.web.kit.read_only import download
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.refusal import Refusal

PDF = "application/pdf"


def statement_buttons(account: Record, day: date | None) -> list[Button]:
    labels = {"pdf": _("Download PDF"), "workbook": _("Download workbook"), "confirmation": _("Balance confirmation")}
    query = {"as_of": day} if day else {}
    return [
        Button(text, page_url(AgentAccount, name, account.pk, **query), "download") for name, text in labels.items()
    ]


def statement_as_pdf(request: HttpRequest, account: Record) -> FileResponse:
    stated = own_statement(account.subject, _day(request))
    return download(statement_pdf(Snapshot.latest(), stated), _name("statement", account, stated.as_of, "pdf"), PDF)


def statement_as_workbook(request: HttpRequest, account: Record) -> FileResponse:
    stated = own_statement(account.subject, _day(request))
    return download(statement_workbook(stated), _name("statement", account, stated.as_of, "xlsx"), CONTENT_TYPE)


def confirmation(request: HttpRequest, account: Record) -> FileResponse:
    day = _day(request) or current_day()
    letter = confirmation_pdf(Snapshot.latest(), own_statement(account.subject, day))
    return download(letter, _name("confirmation", account, day, "pdf"), PDF)


def ageing_as_pdf(request: HttpRequest) -> FileResponse:
    snapshot, day = Snapshot.latest(), _day(request) or current_day()
    return download(ageing_pdf(snapshot, ageing(snapshot, day), day), f"ageing-{day}.pdf", PDF)


def _day(request: HttpRequest) -> date | None:
    form = AsOfForm(request.GET)
    if not form.is_valid():
        raise Refusal(" ".join(map(str, form.errors["as_of"])))
    day: date | None = form.cleaned_data["as_of"]
    return day


def _name(paper: str, account: Record, day: date, suffix: str) -> str:
    return f"{paper}-{account.subject.replace('/', '_')}-{day}.{suffix}"
