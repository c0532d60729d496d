"""The statement as of a day."""

from collections.abc import Iterator
from dataclasses import replace

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from billing.agents.documents import own_documents, own_statement
from billing.payments.papers import statement_pdf, statement_workbook
from billing.receivables.papers import confirmation_pdf
from billing.receivables.reports import statement_reports
from billing.receivables.statement import PARTS_OF_PAYMENTS, Statement
from peaje.web.kit.cells import badge, link, with_column
from peaje.web.kit.forms import AsOfForm
from peaje.web.kit.page import Table
from peaje.web.kit.read_only import download
from peaje.web.portal.frame import PortalView
from peaje.web.portal.sections import Action, Filter, Item, Tiles, url
from settlement.reports.report import Amount, Report, shown, written
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.collection.plans import PlanState
from tariffs.money import total


def balance_tiles(statement: Statement, symbol: str) -> Iterator[Item]:
    """The balance, and then what is overdue, or else what falls due next. What a claim suspends is neither."""
    details = [_("As of %(day)s") % {"day": written(statement.as_of)}]
    if suspended := total(item.suspended for item in statement.open_items):
        details.append(_("%(amount)s is suspended by a claim") % {"amount": shown(Amount(suspended, symbol))})
    title = _("Balance in your favour") if statement.balance < 0 else _("Balance")
    yield Item(title, details, Amount(abs(statement.balance), symbol), url("statement"))

    kept = (plan for plan in statement.plans if plan.state == PlanState.KEPT)
    payable = [(item.due, item.unplanned) for item in statement.open_items if item.unplanned]
    payable += ((each.due, each.open) for plan in kept for each in plan.instalments if each.open)
    if not payable:
        yield Item(_("Next payment"), figure=_("Nothing to pay"))
        return
    first = min(day for day, _amount in payable)
    overdue = [amount for day, amount in payable if day < statement.as_of]
    due = overdue or [amount for day, amount in payable if day == first]
    when = _("Since %(day)s, before late interest") if overdue else _("Due on %(day)s")
    yield Item(
        _("To pay now") if overdue else _("Next payment"),
        [when % {"day": written(first)}],
        Amount(total(due), symbol),
        url("documents", unpaid=1),
        badge(_("In arrears"), "bad") if overdue else "",
    )


class StatementPage(PortalView):
    menu = "statement"

    def get(self, request: HttpRequest) -> HttpResponse:
        form = AsOfForm(request.GET)
        if not form.is_valid():
            return self.draw(_("Statement"), [Filter(form)])
        statement = own_statement(self.agent, form.cleaned_data["as_of"])
        numbers = set(own_documents(self.agent).values_list("number", flat=True))

        def linked(report: Report) -> Table:
            rows = [[link(url("document", c), c) if c in numbers else c for c in row] for row in report.rows]
            return Table(replace(report, rows=rows))

        entries, *others = statement_reports(statement)
        references = (
            link(url("payment", reference=e.reference), e.reference) if e.kind in PARTS_OF_PAYMENTS else e.reference
            for e in statement.entries
        )
        entries = with_column(entries, 2, references)
        tiles = Tiles([replace(tile, url="") for tile in balance_tiles(statement, self.regime.currency_symbol)])
        tables = [linked(report) for report in (*others, entries) if report.rows]
        pdf = Action(_("Download PDF"), url("statement-pdf", as_of=statement.as_of))
        workbook = Action(_("Workbook"), url("statement-xlsx", as_of=statement.as_of))
        letter = Action(_("Balance confirmation"), url("statement-confirmation", as_of=statement.as_of))
        return self.draw(_("Statement"), [Filter(form), tiles, *tables], [pdf, workbook, letter])


class StatementPdf(PortalView):
    menu = "statement"

    def file(self, statement: Statement) -> HttpResponseBase:
        return download(statement_pdf(self.snapshot, statement), f"statement-{statement.as_of}.pdf", "application/pdf")

    def get(self, request: HttpRequest) -> HttpResponseBase:
        form = AsOfForm(request.GET)
        if not form.is_valid():
            return redirect(url("statement", as_of=request.GET["as_of"]))
        return self.file(own_statement(self.agent, form.cleaned_data["as_of"]))


class StatementWorkbook(StatementPdf):
    def file(self, statement: Statement) -> HttpResponseBase:
        return download(statement_workbook(statement), f"statement-{statement.as_of}.xlsx", CONTENT_TYPE)


class BalanceConfirmation(StatementPdf):
    def file(self, statement: Statement) -> HttpResponseBase:
        letter = confirmation_pdf(self.snapshot, statement)
        return download(letter, f"confirmation-{statement.as_of}.pdf", "application/pdf")
