"""Every agent's account as of a log position: its entries, and which debts are still open."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property, partial

from billing import parameters
from billing.claims.queries import claims_by_document
from billing.documents.content import Kind, Source
from billing.documents.models import Document
from billing.documents.queries import documents_at
from billing.receivables.plan_tables import plans_by_agent
from billing.receivables.successions import AgentSucceeded, handovers_at, successions_at
from billing.receivables.tables import (
    BalanceOpened,
    DebtWrittenOff,
    GuaranteeUsed,
    PaymentReceived,
    PaymentReversed,
    RefundPaid,
)
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.calendar import ONE_DAY
from tariffs.collection.allocation import Allocation, Credit, Debt, WriteOff, allocate
from tariffs.collection.claims import Suspended
from tariffs.collection.debts import Bill, owed_on
from tariffs.collection.plans import Plan
from tariffs.collection.succession import holders, linked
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
    # Each with the position that recorded it.
    write_offs: dict[DebtWrittenOff, int] = field(default_factory=dict)
    # The accounts that successions join to it, itself among them, and those successions in order.
    joined: Sequence["Account"] = field(default=(), repr=False, compare=False)
    successions: Sequence[AgentSucceeded] = ()

    @property
    def linked(self) -> Sequence["Account"]:
        return self.joined or [self]

    @cached_property
    def origins(self) -> dict[str, tuple[str, date]]:
        """Whose each document or opening balance first was, and since when. A note goes with what it corrects."""
        found = {row.reference: (row.agent, row.day) for each in self.linked for row, _due in each.openings}
        for document in sorted((d for each in self.linked for d in each.documents), key=lambda d: d.position):
            found[document.number] = found.get(document.corrects or "", (document.agent, document.issued))
        return found

    def holders(self, agent: str, since: date, until: date = date.max) -> list[str]:
        return holders((row.handover for row in self.successions), agent, since, until)

    def holders_of(self, debt: str, day: date = date.max) -> list[str]:
        """Each agent that owed it, up to the end of a day."""
        if not self.successions or debt not in self.origins:
            return [self.agent]
        return self.holders(*self.origins[debt], day)

    def holder_of(self, debt: str, day: date = date.max) -> str:
        return self.holders_of(debt, day)[-1]

    def payee(self, debt: str | None, day: date) -> str:
        """For whom this agent's money counts. If it names a debt that has passed to a successor, it follows that."""
        owed_by = self.holders_of(debt or "", day - ONE_DAY)
        return owed_by[-1] if self.agent in owed_by else self.agent

    def dated_documents(self) -> Iterator[tuple[Document, date]]:
        """One that was cancelled before its own date counts on that earlier day, where the two add up to nothing."""
        cancelled = {doc.corrects: doc.issued for doc in self.documents if doc.cancels}
        return ((doc, min(doc.issued, cancelled.get(doc.number, date.max))) for doc in self.documents)

    def invoices_for_its_debts(self, day: date) -> list[Document]:
        """Its own standing invoices, and others' that billed interest on a debt that is its own on that day."""
        return [
            document
            for document in self.linked_documents()
            if document.kind == Kind.INVOICE
            and (
                document.agent == self.agent
                or any(line.corrects and self.holder_of(line.corrects, day) == self.agent for line in document.carried)
            )
        ]

    def linked_documents(self) -> list[Document]:
        """The standing ones of all the linked accounts."""
        return [document for each in self.linked for document in each.standing_documents()]

    plans: Sequence[Plan] = ()

    def standing_documents(self, day: date = date.max) -> list[Document]:
        """Those issued by that day, less each cancelled one and its cancellation."""
        issued = [document for document in self.documents if document.issued <= day]
        cancelled = {document.corrects for document in issued if document.cancels}
        return [document for document in issued if not document.cancels and document.number not in cancelled]

    def allocation(self, day: date, *, hindsight: bool = False) -> Allocation:
        """With `hindsight`, credit notes, cancellations, reversals and write-offs count even if dated later."""
        joint = self.joint_allocation(day, hindsight=hindsight)
        return joint.of(self.agent) if self.successions else joint

    def joint_allocation(self, day: date, *, hindsight: bool = False) -> Allocation:
        """Of all the linked accounts."""
        known_by = date.max if hindsight else day
        debts: list[Debt] = []
        credits: list[Credit] = []
        for each in self.linked:
            owed, paid = each._debts_and_credits(known_by)
            if self.successions:
                owed = [replace(debt, holder=each.holder_of(debt.reference, debt.issued - ONE_DAY)) for debt in owed]
                paid = [replace(c, holder=c.holder or each.holder_of(c.reference, c.day - ONE_DAY)) for c in paid]
            debts += owed
            credits += paid
        handovers = [row.handover for row in self.successions]
        return allocate(debts, credits, day, list(self._write_offs(day, known_by)), handovers)

    def _write_offs(self, until: date, known_by: date) -> Iterator[WriteOff]:
        """What one takes keeps the interest that had been billed on it, and bears no more."""
        rows = [(at, row) for each in self.linked for row, at in each.write_offs.items() if row.day <= known_by]
        for at, row in sorted(rows, key=lambda each: each[0]):
            day = min(row.day, until)
            for part in row.parts:
                billed = (issued for issued, position in self._interest_days.get(part.debt, ()) if position < at)
                last = min(max(billed, default=date.min), day)
                yield WriteOff(
                    reference=row.reference, debt=part.debt, day=day, amount=part.amount, interest_until=last
                )

    @cached_property
    def _interest_days(self) -> Mapping[str, list[tuple[date, int]]]:
        """By debt: the date and position of each invoice that billed its interest."""
        found = defaultdict(list)
        for document in self.linked_documents():
            for line in document.carried:
                if line.source == Source.INTEREST and line.corrects:
                    found[line.corrects].append((document.issued, document.position))
        return found

    def _debts_and_credits(self, known_by: date) -> tuple[list[Debt], list[Credit]]:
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
        return debts, [*credits, *self._money_received(known_by)]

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
                yield self._credit(paid, paid.settled)
        for used in self.set_offs:
            yield self._credit(used, used.amount)

    def _credit(self, row: PaymentReceived | GuaranteeUsed, amount: Decimal) -> Credit:
        holder = self.payee(row.invoice, row.day) if self.successions else ""
        return Credit(reference=row.reference, day=row.day, amount=amount, names=row.invoice, holder=holder)

    def balance(self, day: date = date.max, *, hindsight: bool = False) -> Decimal:
        allocation = self.allocation(day, hindsight=hindsight)
        return sum((item.open for item in allocation.items), -allocation.advance)


def accounts_at(snapshot: Snapshot, agent: str | None = None) -> Mapping[str, Account]:
    """Every agent that has an entry, or only one, by code."""
    return snapshot.keep(("accounts", agent), lambda: _read_accounts(snapshot, agent))


def account_of(snapshot: Snapshot, agent: str) -> Account:
    return accounts_at(snapshot, require_agent(snapshot, agent).agent).get(agent) or Account(agent=agent)


def _read_accounts(snapshot: Snapshot, only: str | None) -> dict[str, Account]:
    handovers = handovers_at(snapshot)
    wanted = None if only is None else linked(handovers, only)
    claims = claims_by_document(snapshot, only if wanted == {only} else None)
    blank = partial(Account, agent="", claims=claims, rules_version=snapshot.rules_version)
    accounts: defaultdict[str, Account] = defaultdict(blank)
    documents = documents_at(snapshot).defer("stored_content")
    for document in documents if wanted is None else documents.filter(agent__in=wanted):
        accounts[document.agent].documents.append(document)
    for opening in sorted(snapshot.rows(BalanceOpened), key=lambda row: row.reference, reverse=True):
        due = opening.due or opening.day + timedelta(days=parameters.DUE_DAYS.on(snapshot, opening.day))
        accounts[opening.agent].openings.append((opening, due))
    payments = (
        snapshot.rows(PaymentReceived) if wanted is None else snapshot.rows_with(PaymentReceived, "agent", wanted)
    )
    for payment in payments:
        accounts[payment.agent].payments.append(payment)
    for reversal in snapshot.rows(PaymentReversed):
        accounts[reversal.agent].reversals.append(reversal)
    for refund in snapshot.rows(RefundPaid):
        accounts[refund.agent].refunds.append(refund)
    for use in snapshot.rows(GuaranteeUsed):
        if not use.returned:
            accounts[use.agent].set_offs.append(use)
    for lost, position in snapshot.positions(DebtWrittenOff).items():
        accounts[lost.agent].write_offs[lost] = position
    for agent in {agent for each in handovers for agent in (each.giver, each.taker)}:
        group = linked(handovers, agent)
        accounts[agent].joined = [accounts[other] for other in sorted(group)]
        accounts[agent].successions = [row for row in successions_at(snapshot) if row.agent in group]
    for agent, plans in plans_by_agent(snapshot).items():
        accounts[agent].plans = plans
    for agent, account in accounts.items():
        account.agent = agent
    return {agent: accounts[agent] for agent in sorted(accounts) if only in (None, agent)}
