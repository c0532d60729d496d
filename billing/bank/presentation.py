"""Lines as the command gives them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from billing.bank.events import LineKind
from billing.bank.matching.matcher import Grade, Match
from billing.bank.models import BankLine, BankLink
from billing.bank.suggestions import suggestions
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report


@dataclass(frozen=True)
class ShownLine:
    """A line with what it was applied to or, while it is open, its best match."""

    line: BankLine
    match: Match | None
    links: Sequence[BankLink]

    @property
    def agents(self) -> list[str]:
        return [self.match.agent] if self.match else list(dict.fromkeys(link.agent for link in self.links))

    @property
    def invoices(self) -> list[str]:
        named = self.match.invoices if self.match else (link.invoice for link in self.links)
        return list(dict.fromkeys(filter(None, named)))

    @property
    def state(self) -> str:
        if self.line.kind:
            return LineKind(self.line.kind).label
        grades = {Grade.CERTAIN: _("Certain"), Grade.LIKELY: _("Likely")}
        return grades[self.match.grade] if self.match else _("No match")

    @property
    def is_certain(self) -> bool:
        return self.match is not None and self.match.grade == Grade.CERTAIN

    @property
    def text(self) -> str:
        return line_text(self.line)

    @property
    def why(self) -> str:
        return " ".join(self.match.reasons) if self.match else self.line.reason or ""

    def json(self) -> dict[str, Any]:
        line = self.line
        return {
            "id": line.id,
            "account": line.account,
            "date": line.day,
            "amount": line.amount,
            "reference": line.reference,
            "description": line.description,
            "payer": line.payer,
            "state": line.state,
            "kind": line.kind,
            "match": self.match.grade if self.match else None,
            "reasons": self.match.reasons if self.match else (),
            "agent": next(iter(self.agents), None),
            "invoices": self.invoices,
            "movements": [{"reference": e.reference, "agent": e.agent, "amount": e.amount} for e in self.links],
        }


def line_text(line: BankLine) -> str:
    """Banks write 0 for no reference."""
    return " · ".join(filter(None, (line.description, line.payer, line.reference.strip("0") and line.reference)))


def shown_lines(lines: Sequence[BankLine]) -> list[ShownLine]:
    found, links = suggestions(Snapshot.latest(), lines), defaultdict(list)
    settled = [line.id for line in lines if line.state != BankLine.State.OPEN]
    for link in BankLink.objects.filter(line__in=settled).order_by("pk"):
        links[link.line_id].append(link)
    return [ShownLine(line, found.get(line.id), links[line.id]) for line in lines]


def lines_report(title: str, lines: Sequence[ShownLine]) -> Report:
    rows: list[list[Cell]] = [
        [
            *(each.line.id, each.line.account, each.line.day, each.line.amount),
            *(each.text, each.state, ", ".join(each.agents), ", ".join(each.invoices), each.why),
        ]
        for each in lines
    ]
    headers = [_("Line"), _("Account"), _("Date"), _("Amount"), _("Description")]
    return Report(title, [*headers, _("State"), _("Agent"), _("Documents"), _("Why")], rows)
