"""How a line is shown, wherever it is."""

from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext as _

from billing.bank.matching.matcher import Grade
from billing.bank.models import BankLine
from billing.bank.presentation import ShownLine, shown_lines
from billing.receivables.models import AgentAccount
from peaje.web.kit.cells import badge, code_link, currency_symbol
from peaje.web.kit.page import Facts, fields
from peaje.web.sections.documents import debt_link
from settlement.reports.report import Amount, Cell


def state_badge(each: ShownLine) -> str:
    if each.line.kind:
        return badge(each.state, "good")
    return badge(
        each.state, {Grade.CERTAIN: "good", Grade.LIKELY: "warning"}[each.match.grade] if each.match else "plain"
    )


def debt_links(each: ShownLine) -> str:
    return format_html_join(", ", "{}", ([debt_link(number)] for number in each.invoices))


def line_facts(line: BankLine) -> list[Facts]:
    (each,) = shown_lines([line])
    said: list[tuple[str, Cell]] = [
        *fields(line, "day"),
        (_("Amount"), Amount(line.amount, currency_symbol())),
        *fields(line, "description", "payer", "payer_account", "reference", "account"),
    ]
    found: list[tuple[str, Cell]] = [
        (_("State"), state_badge(each)),
        (_("Agent"), format_html_join(", ", "{}", ([code_link(AgentAccount, agent)] for agent in each.agents))),
        (_("Documents"), debt_links(each)),
        (_("Why"), each.why),
    ]
    return [Facts(_("What the bank says"), said), Facts(_("What it is") if line.kind else _("Suggestion"), found)]


def way_back(request: HttpRequest) -> dict[str, str]:
    """The search and the page of the open lines, which each step carries so as to lead back to them."""
    return {name: value for name in ("q", "page") if (value := request.GET.get(name))}
