"""The statement as of a day."""

from collections.abc import Iterator
from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.agents.documents import own_documents, own_statement
from billing.receivables.reports import statement_reports
from billing.receivables.statement import Statement
from peaje.web.kit.cells import badge, link
from peaje.web.kit.forms import AsOfForm
from peaje.web.kit.page import Table
from peaje.web.portal.frame import PortalView
from peaje.web.portal.sections import Filter, Item, Tiles, url
from settlement.reports.report import Amount, Report, shown, written
from tariffs.money import total


def balance_tiles(statement: Statement, symbol: str) -> Iterator[Item]:
    """The balance, and then what is overdue, or else what falls due next. What a claim suspends is neither."""
    details = [_("As of %(day)s") % {"day": written(statement.as_of)}]
    if suspended := total(item.suspended for item in statement.open_items):
        details.append(_("%(amount)s is suspended by a claim") % {"amount": shown(Amount(suspended, symbol))})
    title = _("Balance in your favour") if statement.balance < 0 else _("Balance")
    yield Item(title, details, Amount(abs(statement.balance), symbol), url("statement"))

    payable = [item for item in statement.open_items if item.open > item.suspended]
    if not payable:
        yield Item(_("Next payment"), figure=_("Nothing to pay"))
        return
    first = min(item.due for item in payable)
    overdue = [item for item in payable if item.days_overdue]
    due = overdue or [item for item in payable if item.due == first]
    when = _("Since %(day)s, before late interest") if overdue else _("Due on %(day)s")
    yield Item(
        _("To pay now") if overdue else _("Next payment"),
        [when % {"day": written(first)}],
        Amount(total(item.open - item.suspended for item in due), symbol),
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
        tiles = Tiles([replace(tile, url="") for tile in balance_tiles(statement, self.regime.currency_symbol)])
        tables = [linked(report) for report in (*others, entries) if report.rows]
        return self.draw(_("Statement"), [Filter(form), tiles, *tables])
