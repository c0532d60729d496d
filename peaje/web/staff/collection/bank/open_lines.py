"""The treasurer's list: each open line beside its suggestion. Only the page that is shown is matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from django.core.paginator import Page as Slice
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.http import urlencode

from billing.bank.models import BankLine
from billing.bank.payers import payer_shown
from billing.bank.presentation import ShownLine, shown_lines
from billing.receivables.models import AgentAccount
from peaje.web.kit.cells import code_link, currency_symbol, page_url
from peaje.web.staff.collection.bank.lines import debt_links, state_badge, way_back
from peaje.web.staff.collection.bank.settling import MAY_APPLY, certain_among, kinds_for
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import Amount, shown
from settlement.seen import Seen

LINES_PER_PAGE = 100


@dataclass(frozen=True, kw_only=True)
class OpenLine:
    shown: ShownLine
    day: str
    amount: str
    badge: str
    agent: str
    name: str
    debts: str
    # What confirming it may remember.
    payer: str
    kinds: Sequence[tuple[str, str]]
    urls: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class OpenLines:
    template: ClassVar[str] = "bank/open_lines.html"

    lines: Sequence[OpenLine]
    page: Slice
    search: str
    may_act: bool
    certain_url: str
    # Whether every open line is on the page. One click then applies those that `seen` is the receipt of.
    whole: bool
    certain: int
    seen: Seen

    @property
    def query(self) -> str:
        return urlencode({"q": self.search})


def open_lines(request: HttpRequest, found: QuerySet[BankLine]) -> OpenLines:
    snapshot, back, symbol = Snapshot.latest(), way_back(request), currency_symbol()
    page = Paginator(found, LINES_PER_PAGE).get_page(back.get("page"))
    lines = shown_lines(list(page))
    certain = certain_among(lines)
    return OpenLines(
        lines=[_open_line(snapshot, each, symbol, back) for each in lines],
        page=page,
        search=back.get("q", ""),
        may_act=request.user.has_perm(MAY_APPLY),
        certain_url=page_url(BankLine, "apply_certain", **back),
        whole=len(lines) == BankLine.waiting().count(),
        certain=len(certain),
        seen=Seen.of(certain, snapshot.position),
    )


def _open_line(snapshot: Snapshot, each: ShownLine, symbol: str, back: dict[str, str]) -> OpenLine:
    line, agent = each.line, each.match.agent if each.match else ""
    return OpenLine(
        shown=each,
        day=shown(line.day),
        amount=shown(Amount(line.amount, symbol)),
        badge=state_badge(each),
        agent=agent and code_link(AgentAccount, agent),
        name=agent and require_agent(snapshot, agent).name,
        debts=debt_links(each),
        payer=payer_shown(line) if agent and line.amount > 0 and not each.is_certain else "",
        kinds=kinds_for(line),
        urls={name: page_url(BankLine, name, line.pk, **back) for name in ("change", "confirm", "apply", "classify")},
    )
