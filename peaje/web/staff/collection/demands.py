"""The demand letter, and guarantees against debt: pages that only read an account."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.receivables.cover import cover_report, guarantee_cover
from billing.receivables.demand import demand, demand_pdf, demand_reports
from billing.receivables.models import AgentAccount
from peaje.web.kit.cells import code_link, currency_symbol, page_url, with_column
from peaje.web.kit.forms import AsOfForm, DayField, current_day
from peaje.web.kit.page import Button, Facts, Page, Query, Table
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell
from tariffs.refusal import Refusal


class DemandForm(AsOfForm):
    deadline = DayField(gettext_lazy("Deadline to pay"), required=False)


def demand_button(request: HttpRequest, account: Record) -> Button:
    query = {"as_of": request.GET["as_of"]} if request.GET.get("as_of") else {}
    return Button(_("Demand letter"), page_url(AgentAccount, "demand", account.pk, **query), "outgoing_mail")


def demand_page(pages: ReadOnlyAdmin, request: HttpRequest, account: Record) -> HttpResponseBase:
    """What the letter will say, or with `pdf` the letter itself."""
    form, snapshot = DemandForm(request.GET), Snapshot.latest()
    back = Button(_("Statement"), page_url(AgentAccount, "change", account.pk), "account_balance_wallet")
    page = Page(sections=[Query(form)], buttons=[back])
    title = _("Demand letter to %(agent)s") % {"agent": f"{account.subject} · {account.data['name']}"}
    if not form.is_valid():
        return pages.render(request, title, page)
    try:
        letter = demand(snapshot, account.subject, form.cleaned_data["as_of"], form.cleaned_data["deadline"])
    except Refusal as refusal:
        page.errors = refusal.causes
        return pages.render(request, title, page)
    if "pdf" in request.GET:
        return download(demand_pdf(snapshot, letter), f"{letter.agent}-{letter.as_of}.pdf", "application/pdf")
    debts, *guarantees = demand_reports(snapshot, letter)
    summary: list[tuple[str, Cell]] = [
        (_("date"), letter.dated),
        (_("Total to pay"), Amount(letter.overdue, currency_symbol())),
        (_("Deadline to pay"), letter.deadline),
    ]
    page.sections += [Facts(_("Summary"), summary), Table(debts, totals=[-1]), *map(Table, guarantees)]
    page.warnings = letter.warnings
    url = page_url(AgentAccount, "demand", account.pk, as_of=letter.as_of, deadline=letter.deadline, pdf=1)
    page.buttons.append(Button(_("Download the letter"), url, "picture_as_pdf"))
    return pages.render(request, title, page)


def cover_page(pages: ReadOnlyAdmin, request: HttpRequest) -> HttpResponseBase:
    form = AsOfForm(request.GET)
    page = Page(sections=[Query(form)])
    if form.is_valid():
        day = form.cleaned_data["as_of"] or current_day()
        covers = guarantee_cover(Snapshot.latest(), day)
        links = (code_link(AgentAccount, each.agent, as_of=day) for each in covers)
        page.sections.append(Table(with_column(cover_report(covers, day), 0, links), totals=[-1]))
    return pages.render(request, _("Guarantees"), page)
