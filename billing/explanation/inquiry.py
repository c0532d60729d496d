"""What the explanations of one document's lines share."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property

from django.utils.translation import gettext as _

from billing.documents.content import Line
from billing.documents.models import Document
from billing.documents.queries import standing_documents
from settlement.protocol.explanation import ChargeAnswer, ChargeQuestion, Step, shared_snapshot
from settlement.protocol.in_force import regime_of
from settlement.rates.in_force import no_rates_cause, rates_in_force
from settlement.rates.models import Run
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from tariffs.calendar import Month
from tariffs.money import total
from tariffs.refusal import Refusal

# An earlier document, with its line for the same thing.
Billed = tuple[Document, Line]


@dataclass(frozen=True)
class Working:
    """The last step's formula ends in `amount`."""

    steps: Sequence[Step]
    amount: Decimal
    positions: Collection[int]


class Inquiry:
    def __init__(self, document: Document, *, for_agent: bool) -> None:
        self.document, self.for_agent = document, for_agent
        self.at: Callable[[Document | Run], Snapshot] = cache(shared_snapshot)
        self.snapshot = self.at(document)
        self.regime = regime_of(self.snapshot)

    @cached_property
    def earlier(self) -> list[Document]:
        """The agent's documents that stood when this one was calculated."""
        return list(standing_documents(self.snapshot).filter(agent=self.document.agent).defer("stored_content"))

    @cached_property
    def of_cancelled(self) -> "Inquiry":
        return Inquiry(Document.objects.get(number=self.document.corrects), for_agent=self.for_agent)

    def charge(self, line: Line, document: Document | None = None) -> ChargeAnswer:
        """What the regime found due for a month's line: when a document, by default this one, was calculated."""
        snapshot, month = self.at(document or self.document), Month(line.period)
        year = self.regime.calendar.year_of(month)
        rates = snapshot.keep(("rates in force", year), lambda: rates_in_force(snapshot, year))
        if rates is None:
            raise Refusal(no_rates_cause(year))
        question = ChargeQuestion(
            agent=self.document.agent,
            month=month,
            charge=line.charge,
            point=line.point or "",
            asset=line.asset,
            for_agent=self.for_agent,
        )
        return self.regime.explain_charge(snapshot, question, rates)

    def carried_before(self, line: Line, among: Sequence[Document] | None = None) -> list[Billed]:
        """Earlier true-up lines for the same charge and year, by default on the agent's own documents."""
        key = (line.source, line.charge, line.period)
        return [
            (document, each)
            for document in (self.earlier if among is None else among)
            for each in document.carried
            if (each.source, each.charge, each.period) == key
        ]

    def money(self, amount: Decimal) -> str:
        return f"{self.regime.currency_symbol} {written(amount)}"

    def difference(self, due: Decimal, billed: Decimal) -> str:
        if not billed:
            return self.money(due)
        subtracted = f"({written(billed)})" if billed < 0 else written(billed)
        return f"{written(due)} − {subtracted} = {self.money(due - billed)}"


def billed_total(billed: Sequence[Billed]) -> Decimal:
    return total(line.amount for _document, line in billed)


def billed_reports(billed: Sequence[Billed]) -> list[Report]:
    rows: list[list[Cell]] = [[document.number, document.issued, line.amount] for document, line in billed]
    headers = [_("Document"), _("Issued"), _("Amount")]
    return [Report(_("Earlier documents"), headers, [*rows, [_("Total"), None, billed_total(billed)]])] if rows else []
