"""What an invoice carries beside its own month: approved true-ups, and late interest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal

from billing.documents.content import Line, Priced, Source
from billing.receivables.accounts import Account
from billing.receivables.interest import DebtInterest
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals
from tariffs.charges import INTEREST, INTEREST_INCOME
from tariffs.money import still_to_bill, total

# The year, the charge, and whose income it is.
Part = tuple[str, str, str]

# A true-up can move an amount from one income to another while the agent owes nothing.
# Less than this is only the rounding of their split, and is not worth a line of 0.00.
LEAST_INCOME_MOVED = Decimal(1)


def trued_up_for(snapshot: Snapshot, account: Account, year: int) -> list[str]:
    """The agents whose true-up of a year is billed to this one: itself, and those that it succeeded during or since."""
    if not account.successions:
        return [account.agent]
    start = regime_of(snapshot).calendar.first_day(year)
    return [each.agent for each in account.linked if account.holders(each.agent, start)[-1] == account.agent]


def true_up_lines(snapshot: Snapshot, account: Account) -> list[Line]:
    invoiced = (
        ((line.period, line.charge, income), amount)
        for document in account.linked_documents()
        for line in document.carried
        if line.source == Source.TRUE_UP and document.agent in trued_up_for(snapshot, account, int(line.period))
        for income, amount in line.income.items()
    )
    by_agent = snapshot.keep("approved by agent", lambda: _approved_by_agent(snapshot))
    approved = (
        (part, amount)
        for each in account.linked
        for part, amount in by_agent.get(each.agent, ())
        if each.agent in trued_up_for(snapshot, account, int(part[0]))
    )
    left: defaultdict[tuple[str, str], dict[str, Decimal]] = defaultdict(dict)
    for (year, charge, income), amount in still_to_bill(approved, invoiced).items():
        left[year, charge][income] = amount
    order = list(regime_of(snapshot).charges)
    return [
        Line(source=Source.TRUE_UP, charge=charge, period=year, amount=total(parts.values()), income=parts)
        for (year, charge), parts in sorted(left.items(), key=lambda item: (item[0][0], order.index(item[0][1])))
        if total(parts.values()) or max(parts.values()) >= LEAST_INCOME_MOVED
    ]


def _approved_by_agent(snapshot: Snapshot) -> Mapping[str, list[tuple[Part, Decimal]]]:
    approved = defaultdict(list)
    for approval in approvals(snapshot):
        for owed in approval.run.amounts:
            approved[owed.agent].append(((str(approval.year), owed.charge, owed.income or ""), owed.amount))
    return approved


def interest_lines(interest: Iterable[DebtInterest]) -> list[Line]:
    """A payment recorded late lowers what has accrued, and so refunds interest by itself."""
    return [
        Line(
            source=Source.INTEREST,
            charge=INTEREST,
            period=each.period,
            corrects=each.reference,
            amount=each.unbilled,
            income={INTEREST_INCOME: each.unbilled},
            due_now=Priced(amount=each.billed + each.unbilled),
            billed_before=Priced(amount=each.billed),
            stretches=each.stretches,
        )
        for each in interest
        if each.unbilled
    ]
