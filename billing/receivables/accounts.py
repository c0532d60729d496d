"""Every agent's account as of a log position: its entries, and which debts are still open."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from billing import parameters
from billing.claims.queries import claims_by_document
from billing.documents.content import Kind, Source
from billing.documents.models import Document
from billing.documents.queries import documents_at
from billing.receivables.plan_tables import plans_by_agent
from billing.receivables.tables import BalanceOpened, GuaranteeUsed, PaymentReceived, PaymentReversed, RefundPaid
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.collection.allocation import Allocation, Credit, Debt, allocate
from tariffs.collection.claims import Suspended
from tariffs.collection.debts import Bill, owed_on
from tariffs.collection.plans import Plan
from tariffs.money import ZERO, total
from tariffs.versions import RULES_VERSION


@dataclass(kw_only=True)
class Account:
    agent: str
    documents: list[Document] = field(default_factory=list)
    # With their due dates filled in.
    openings: list[tuple[BalanceOpened, date]] = field(default_factory=list)
    payments: list[PaymentReceived] = field(default_factory=list)
    reversals: list[PaymentReversed] = field(default_factory=list)
    refunds: list[RefundPaid] = field(default_factory=list)
    set_offs: list[GuaranteeUsed] = field(default_factory=list)
    # By document.
    claims: Mapping[str, Sequence[Suspended]] = field(default_factory=dict)
    rules_version: int = RULES_VERSION
    plans: Sequence[Plan] = ()

    def standing_documents(self, day: date = date.max) -> list[Document]:
        """Those issued by that day, less each cancelled one and its cancellation."""
        issued = [document for document in self.documents if document.issued <= day]
        cancelled = {document.corrects for document in issued if document.cancels}
        return [document for document in issued if not document.cancels and document.number not in cancelled]

    def allocation(self, day: date, *, hindsight: bool = False) -> Allocation:
        """With `hindsight`, credit notes, cancellations and reversals count even if they are dated later."""
        known_by = date.max if hindsight else day
        debts, credits = self._documents(known_by)
        for opening, due in self.openings:
            if opening.amount > 0:
                debts.insert(
                    0, Debt(reference=opening.reference, issued=opening.day, due=due, principal=opening.amount)
                )
            elif opening.amount:
                credits.append(Credit(reference=opening.reference, day=opening.day, amount=-opening.amount))
        # A refund takes money that was waiting; if that money is later reversed, the refund is owed back.
        debts += [
            Debt(reference=f"↩ {r.reference}", issued=r.day, due=r.day, principal=r.amount, bears_interest=False)
            for r in self.refunds
        ]
        debts += self._still_to_come(known_by)
        return allocate(debts, [*credits, *self._money_received(known_by)], day)

    def _documents(self, day: date) -> tuple[list[Debt], list[Credit]]:
        """A credit note joins the document that it corrects."""
        standing = {document.number: document for document in self.standing_documents(day)}
        joined: defaultdict[str, list[Document]] = defaultdict(list)
        for document in standing.values():
            owner = document
            while owner.kind == Kind.CREDIT_NOTE and owner.corrects in standing:
                owner = standing[owner.corrects]
            joined[owner.number].append(document)

        owed: list[Debt | Credit] = []
        for number, parts in joined.items():
            notes = [self._bill(part) for part in parts if part.number != number]
            owed += owed_on(self._bill(standing[number]), notes, self.claims.get(number, ()), self.rules_version)
        return [each for each in owed if isinstance(each, Debt)], [each for each in owed if isinstance(each, Credit)]

    def _still_to_come(self, day: date) -> Iterator[Debt]:
        """They are not owed yet, but money that names one waits for it."""
        cancelled = {document.corrects for document in self.documents if document.cancels and document.issued <= day}
        for later in self.documents:
            if later.issued > day and later.total > 0 and not later.cancels and later.number not in cancelled:
                yield Debt(reference=later.number, issued=later.issued, due=later.due, principal=later.total)

    def _bill(self, document: Document) -> Bill:
        awarded, claims = ZERO, self.claims.get(document.corrects or "", ())
        if any(claim.note == document.number and claim.on_interest for claim in claims):
            awarded = total(line.amount for line in document.content.lines if line.source == Source.CLAIM)
        return Bill(
            reference=document.number,
            issued=document.issued,
            due=document.due,
            amount=document.total,
            interest=document.interest,
            awarded_interest=awarded,
        )

    def _money_received(self, day: date) -> Iterator[Credit]:
        undone = {reversal.reference for reversal in self.reversals if reversal.day <= day}
        for paid in self.payments:
            if paid.reference not in undone:
                yield Credit(reference=paid.reference, day=paid.day, amount=paid.settled, names=paid.invoice)
        for used in self.set_offs:
            yield Credit(reference=used.reference, day=used.day, amount=used.amount, names=used.invoice)

    def balance(self, day: date = date.max, *, hindsight: bool = False) -> Decimal:
        allocation = self.allocation(day, hindsight=hindsight)
        return sum((item.open for item in allocation.items), -allocation.advance)


def accounts_at(snapshot: Snapshot, agent: str | None = None) -> Mapping[str, Account]:
    """Every agent that has an entry, or only one, by code."""
    return snapshot.keep(("accounts", agent), lambda: _read_accounts(snapshot, agent))


def account_of(snapshot: Snapshot, agent: str) -> Account:
    return accounts_at(snapshot, require_agent(snapshot, agent).agent).get(agent) or Account(agent=agent)


def _read_accounts(snapshot: Snapshot, only: str | None) -> dict[str, Account]:
    blank = partial(Account, agent="", claims=claims_by_document(snapshot, only), rules_version=snapshot.rules_version)
    accounts: defaultdict[str, Account] = defaultdict(blank)
    documents = documents_at(snapshot).defer("stored_content")
    for document in documents if only is None else documents.filter(agent=only):
        accounts[document.agent].documents.append(document)
    for opening in sorted(snapshot.rows(BalanceOpened), key=lambda row: row.reference, reverse=True):
        due = opening.due or opening.day + timedelta(days=parameters.DUE_DAYS.on(snapshot, opening.day))
        accounts[opening.agent].openings.append((opening, due))
    payments = snapshot.rows(PaymentReceived) if only is None else snapshot.rows_with(PaymentReceived, "agent", [only])
    for payment in payments:
        accounts[payment.agent].payments.append(payment)
    for reversal in snapshot.rows(PaymentReversed):
        accounts[reversal.agent].reversals.append(reversal)
    for refund in snapshot.rows(RefundPaid):
        accounts[refund.agent].refunds.append(refund)
    for use in snapshot.rows(GuaranteeUsed):
        if not use.returned:
            accounts[use.agent].set_offs.append(use)
    for agent, account in accounts.items():
        account.agent = agent
        account.plans = plans_by_agent(snapshot).get(agent, ())
    return {agent: accounts[agent] for agent in sorted(accounts) if only in (None, agent)}
