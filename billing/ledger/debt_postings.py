"""Recoveries, and what passes to a successor. An event posts the difference that it makes, on their own days."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal

from billing.claims.events import ClaimEvent
from billing.documents.events import DocumentIssued
from billing.ledger.entries import Transfer, entry, post
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.models import Posting
from billing.receivables.accounts import accounts_at
from billing.receivables.guarantees import guarantees_passed
from billing.receivables.passed_on import recoveries, transfers
from billing.receivables.successions import AgentSucceeded, handovers_at
from billing.receivables.tables import DebtWrittenOff, Movement
from settlement.log.events import Event, Recorded
from settlement.log.projections import projects
from settlement.register.models import Record
from settlement.register.rows import RowWithdrawn
from settlement.register.snapshot import Snapshot
from tariffs.collection.succession import linked
from tariffs.money import still_to_bill

# The day, the agent, and the debited and credited accounts.
Key = tuple[date, str, str, str]
# What one agent gives another takes, so across an entry this side adds up to nothing and is not posted.
BETWEEN_AGENTS = ""
# How the source of these postings starts.
CONSEQUENCES = "accounts/"


@projects(Event)
def post_consequences(batch: Sequence[Recorded[Event]]) -> None:
    if not isinstance(batch[0].event, Movement | DocumentIssued | ClaimEvent | AgentSucceeded | RowWithdrawn):
        return
    rows = list(Record.objects.filter(table__in=[DebtWrittenOff.table, AgentSucceeded.table]))
    for recorded in batch if rows else ():
        earlier = (row.data for row in rows if row.position <= recorded.position)
        concerned = {data[field] for data in earlier for field in ("agent", "successor") if field in data}
        if agents := concerned & _agents_of(recorded.event, concerned):
            post(_difference(recorded, agents))


def _agents_of(event: Event, unless_known: set[str]) -> set[str]:
    if isinstance(event, DocumentIssued):
        return {event.content.agent}
    if isinstance(event, AgentSucceeded):
        return {event.agent, event.successor}
    if isinstance(event, Movement) and not event.correctable:
        return {event.agent}
    if isinstance(event, Movement | RowWithdrawn):
        # A correction or a withdrawal also concerns the agents of the row's earlier versions.
        versions = Record.objects.filter(table=event.table, key=event.key).values_list("data", flat=True)
        return {data.get(field) for data in versions for field in ("agent", "successor")}
    return unless_known


def _difference(recorded: Recorded[Event], agents: Collection[str]) -> Iterator[Posting]:
    now, before = Snapshot(recorded.position), Snapshot(recorded.position - 1)
    handovers = [*handovers_at(now), *handovers_at(before)]
    agents = {other for agent in agents for other in linked(handovers, agent)}
    changed: defaultdict[tuple[date, str], list[Transfer]] = defaultdict(list)
    for (day, agent, debit, credit), amount in still_to_bill(_due(now, agents), _due(before, agents)).items():
        changed[day, agent].append((debit, credit, amount))
    for (day, agent), moved in sorted(changed.items()):
        for posting in entry(recorded, day, agent, moved):
            if posting.account != BETWEEN_AGENTS:
                # Not the event's own stream, whose postings are undone when its row is corrected.
                posting.source = f"{CONSEQUENCES}{agent}"
                yield posting


def _due(snapshot: Snapshot, agents: Collection[str]) -> Iterator[tuple[Key, Decimal]]:
    for agent in sorted({min(linked(handovers_at(snapshot), agent)) for agent in agents}):
        if account := accounts_at(snapshot, agent).get(agent):
            recovered = recoveries(account)
            for each in recovered:
                yield (each.day, each.agent, Account.RECEIVABLES, Account.BAD_DEBTS), each.amount
            for each in transfers(account, recovered):
                yield (each.day, each.agent, Account.RECEIVABLES, BETWEEN_AGENTS), each.amount
            for row in account.successions:
                held = guarantees_passed(snapshot, row)
                for holder, amount in ((row.agent, -held), (row.successor, held)):
                    yield (row.day, holder, Account.GUARANTEES_IN_CUSTODY, Account.GUARANTEES_OWED), amount
