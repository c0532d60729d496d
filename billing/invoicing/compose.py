"""What billing a month would issue, from a snapshot alone. `verify` calls this again years later."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from billing.documents.content import Content, Kind, Line, Purpose, Source
from billing.documents.heading import blank_invoice, note_too_early
from billing.documents.history import HistoryBilled
from billing.documents.models import Document
from billing.documents.queries import documents_at, issued_months, standing_documents
from billing.invoicing.carried_lines import interest_lines, true_up_lines
from billing.invoicing.doubts import run_doubts
from billing.invoicing.month_lines import invoice_lines, note_lines
from billing.receivables.accounts import Account, accounts_at
from billing.receivables.interest import interest_on, rate_warnings
from billing.sales_tax.lines import taxed, with_tax_lines
from settlement.metering.gaps import gap_causes
from settlement.metering.stand_ins import stand_ins
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import PointDetails, RatesInForce
from settlement.rates.in_force import no_rates_cause, rates_in_force
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals, settled_charges
from tariffs.calendar import Month
from tariffs.charges import ChargeLine
from tariffs.money import total
from tariffs.refusal import Refusal, listing, refuse_if_any


@dataclass(frozen=True)
class Composed:
    contents: list[Content]
    warnings: list[str]


def compose(snapshot: Snapshot, month: Month, issued: date) -> Composed:
    run = _Run(snapshot, month, issued)
    contents = [content for agent in run.agents() if (content := run.document_for(agent))]
    warnings = [*run.warnings, *run.interest_left_out(), *run_doubts(snapshot, month, contents)]
    return Composed(contents, list(dict.fromkeys(warnings)))


@dataclass(frozen=True)
class Unbilled:
    """By agent: the month's own charges, before tax, on the documents that `compose` would give."""

    invoices: dict[str, Decimal]
    notes: dict[str, Decimal]


def unbilled(snapshot: Snapshot, month: Month) -> Unbilled:
    """Interest, tax and true-ups follow the date of issue, and are left out."""
    run, left = _Run(snapshot, month, month.last_day), Unbilled({}, {})
    for agent in sorted({*run.due, *run.earlier}):
        lines, invoice = run.own_lines(agent)
        if lines:
            (left.notes if invoice else left.invoices)[agent] = total(line.amount for line in lines)
    return left


class _Run:
    def __init__(self, snapshot: Snapshot, month: Month, issued: date) -> None:
        self.snapshot, self.month, self.issued = snapshot, month, issued
        self.regime = regime_of(snapshot)
        self.rates = ready_to_bill(snapshot, month, issued)
        self.charges = self.regime.monthly_charges(snapshot, month, self.rates)
        self.settled = settled_charges(snapshot, self.regime.calendar.year_of(month))
        self.earlier: defaultdict[str, list[Document]] = defaultdict(list)
        for document in standing_documents(snapshot).filter(month=month):
            self.earlier[document.agent].append(document)
        self.due: defaultdict[str, list[ChargeLine]] = defaultdict(list)
        replaced = self._cancelled_since_the_true_up()
        for charge in self.charges.lines:
            if charge.charge not in self.settled or charge.agent in replaced:
                self.due[charge.agent].append(charge)
        # By agent: the invoice whose later date keeps interest off this run's.
        self.dated_later: dict[str, Document] = {}

        self.warnings = list(self.charges.warnings)
        if self.rates.provisional:
            cause = _("%(month)s is billed on the provisional rates of %(year)d.")
            self.warnings.append(cause % {"month": month, "year": self.rates.year})
        if estimated := list(stand_ins(snapshot, month)):
            cause = _("Estimates or monthly totals stand in for readings of %(points)s.")
            self.warnings.append(cause % {"points": listing(estimated)})
        if self.settled:
            cause = _("The year of %(month)s is closed: only another true-up can bill the charges that it settled.")
            self.warnings.append(cause % {"month": month})

    @cached_property
    def accounts(self) -> Mapping[str, Account]:
        return accounts_at(self.snapshot)

    def _cancelled_since_the_true_up(self) -> set[str]:
        """The true-up took these agents' invoices as billed, so what replaces one must bill the same charges."""
        year = self.regime.calendar.year_of(self.month)
        if not (approved := [each.position for each in approvals(self.snapshot) if each.year == year]):
            return set()
        cancelled = Document.objects.filter(
            kind=Kind.INVOICE, month=self.month, cancelled_at__range=(approved[-1], self.snapshot.position)
        )
        return {
            invoice.agent
            for invoice in cancelled
            if any(line.source == Source.MONTH and line.charge in self.settled for line in invoice.content.lines)
            and not any(document.kind == Kind.INVOICE for document in self.earlier[invoice.agent])
        }

    def interest_left_out(self) -> list[str]:
        if not self.dated_later:
            return []
        warning = _(
            "No interest is billed to %(agents)s, since these invoices are dated later: %(invoices)s. It waits for an "
            "invoice dated after them. If such a date is a mistake, cancel that invoice and issue it again."
        )
        invoices = (f"{invoice.number} ({invoice.issued})" for invoice in self.dated_later.values())
        return [warning % {"agents": listing(self.dated_later), "invoices": listing(invoices)}]

    def agents(self) -> list[str]:
        trued_up = {owed.agent for approval in approvals(self.snapshot) for owed in approval.run.amounts}
        return sorted({*self.due, *self.accounts, *trued_up})

    def own_lines(self, agent: str) -> tuple[list[Line], Document | None]:
        """What is left to bill of the month's charges, and the invoice that they correct, if there is one."""
        own = invoice_lines(self.due[agent], self.month, self.regime, self.charges.weights)
        invoice = next((document for document in self.earlier[agent] if document.kind == Kind.INVOICE), None)
        if invoice is None:
            return own, None
        billed = [
            line
            for document in self.earlier[agent]
            for line in document.content.lines
            if line.source == Source.MONTH and line.charge not in self.settled
        ]
        return note_lines(own, billed, invoice.number, self.regime, self.charges.weights), invoice

    def document_for(self, agent: str) -> Content | None:
        own, invoice = self.own_lines(agent)
        if invoice:
            return self._note(agent, own, invoice)
        return self._invoice(agent, own) if own or self._is_next_invoice(agent) else None

    def _is_next_invoice(self, agent: str) -> bool:
        """With no charges of its own, an agent is billed on a new month's first run, or to replace a cancellation."""
        latest = max(issued_months(self.snapshot), default=None)
        if latest == self.month:
            return documents_at(self.snapshot).filter(kind=Kind.INVOICE, agent=agent, month=self.month).exists()
        return latest is None or latest < self.month

    def _invoice(self, agent: str, own: list[Line]) -> Content | None:
        account = self.accounts.get(agent) or Account(agent=agent)
        true_ups = true_up_lines(self.snapshot, account)
        if not (own or any(line.amount for line in true_ups) or self._last_year_is_closed(account)):
            return None
        # Interest only moves forward: an invoice dated before another leaves it to the next one.
        if later := [d for d in account.invoices_for_its_debts(self.issued) if d.issued > self.issued]:
            self.dated_later[agent] = max(later, key=lambda invoice: invoice.issued)
        interest = [] if later else interest_on(self.snapshot, account, self.issued)
        self.warnings += rate_warnings(interest)
        content = self._content(agent, own, [*true_ups, *interest_lines(interest)])
        has_left = not own and agent not in self.charges.agents_in_market
        return content and replace(
            content,
            purpose=Purpose.CLOSING if has_left else Purpose.MONTH,
            interest_pending=any(each.lacks for each in interest),
        )

    def _last_year_is_closed(self, account: Account) -> bool:
        """An agent with nothing else to bill gets its interest with its true-up, and monthly from then on."""
        months = [d.month for d in account.standing_documents() if d.kind == Kind.INVOICE and d.own_charges]
        years = [approval.year for approval in approvals(self.snapshot)]
        return bool(years) and (not months or self.regime.calendar.year_of(max(months)) <= max(years))

    def _note(self, agent: str, lines: Sequence[Line], invoice: Document) -> Content | None:
        if lines and self.issued < invoice.issued:
            raise Refusal(note_too_early(invoice))
        content = self._content(agent, lines, corrected=invoice)
        return content and replace(content, kind=Kind.of_note(content.total), corrects=invoice.number)

    def _content(
        self, agent: str, own: Sequence[Line], carried: Sequence[Line] = (), corrected: Document | None = None
    ) -> Content | None:
        if not own and not any(line.amount for line in carried):
            return None
        order = list(self.regime.charges)
        lines = sorted(own, key=lambda line: (line.point or "", order.index(line.charge), line.asset or ""))
        points = dict.fromkeys(line.point for line in lines if line.point)
        return replace(
            blank_invoice(self.snapshot, agent, self.month, self.issued),
            lines=with_tax_lines(taxed(self.snapshot, (*lines, *carried), self.issued, corrected), self.month),
            points=tuple(self._details(point) for point in points if point in self.charges.points),
            tariff_reference=self.rates.reference if own else None,
            provisional=self.rates.provisional and bool(own),
        )

    def _details(self, point: str) -> PointDetails:
        stand_in = stand_ins(self.snapshot, self.month).get(point)
        return replace(self.charges.points[point], estimated=stand_in.estimation if stand_in else None)


def ready_to_bill(snapshot: Snapshot, month: Month, issued: date) -> RatesInForce:
    if any(row.month == month for row in snapshot.rows(HistoryBilled)):
        cause = _(
            "%(month)s was billed on the previous system. Its differences go through the true-up or a manual note."
        )
        raise Refusal(cause % {"month": month})
    year = regime_of(snapshot).calendar.year_of(month)
    rates, causes = rates_in_force(snapshot, year), gap_causes(snapshot, month)
    if issued < month.last_day:
        causes.insert(0, _("%(month)s cannot be billed on %(day)s, before it ends.") % {"month": month, "day": issued})
    if rates is None:
        raise Refusal(no_rates_cause(year), *causes)
    refuse_if_any(causes)
    return rates
