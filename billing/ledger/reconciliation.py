"""Whether the bank and the books agree, with a name for each difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, Min, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.bank.balances import Balances
from billing.bank.importing import jump_text
from billing.bank.models import BankLine, BankLink, BankStatement
from billing.bank.movements import unlinked_movements
from billing.ledger.models import LedgerAccount, Posting
from billing.receivables.tables import PaymentReceived, PaymentReversed
from settlement.register.models import Record
from settlement.reports.report import Cell, Report, written
from tariffs.money import ZERO, total
from tariffs.refusal import Refusal


@dataclass(frozen=True, kw_only=True)
class Difference:
    # One of `brought_forward`, `in_transit`, `not_in_bank`, `missing_statement` and `unexplained`.
    kind: str
    text: str
    # What the bank holds beyond the books because of it.
    amount: Decimal

    @property
    def is_expected(self) -> bool:
        """Nobody need do anything about it."""
        return self.kind in ("brought_forward", "in_transit")


@dataclass(frozen=True, kw_only=True)
class AccountBalance:
    account: str
    last_day: date
    balance: Decimal
    # False where no statement gives balances, so that it is only the sum of its lines.
    stated: bool


@dataclass(frozen=True, kw_only=True)
class Reconciliation:
    as_of: date
    accounts: list[AccountBalance]
    bank: Decimal
    books: Decimal
    differences: list[Difference]
    # Lines that are in the books, and still in suspense.
    open_lines: int
    suspense: Decimal

    @property
    def agrees(self) -> bool:
        return all(each.is_expected for each in self.differences)

    @property
    def reconciled(self) -> bool:
        return self.agrees and not self.open_lines

    @property
    def verdict(self) -> str:
        text = _("The statements of %(account)s reach only to %(day)s.")
        ended = (each for each in self.accounts if each.last_day < self.as_of)
        return " ".join([self._finding(), *(text % {"account": e.account, "day": written(e.last_day)} for e in ended)])

    def _finding(self) -> str:
        facts = {"day": written(self.as_of), "count": self.open_lines}
        if not self.agrees:
            return _("On %(day)s the bank and the books do not agree.") % facts
        if self.open_lines:
            return _("On %(day)s the bank and the books agree. Lines still to apply or classify: %(count)d.") % facts
        return _("On %(day)s the bank and the books agree, and every line is applied or classified.") % facts


def reconcile(day: date | None = None) -> Reconciliation:
    """By default, on the last day of any statement."""
    span = BankStatement.objects.aggregate(first=Min("first_day"), last=Max("last_day"))
    if span["first"] is None or (day and day < span["first"]):
        raise Refusal(_("No bank statement has been imported that reaches back to then."))
    day = day or span["last"]
    codes = BankStatement.objects.filter(first_day__lte=day).values_list("account", flat=True)
    accounts, differences = [], []
    for balances in map(Balances, sorted(set(codes))):
        jumps, start = [jump for jump in balances.jumps() if jump.before <= day], balances.brought_forward
        balance = (start or ZERO) + balances.lines_until(day) + total(jump.amount for jump in jumps)
        last = min(day, max(each.last_day for each in balances.statements))
        accounts.append(
            AccountBalance(account=balances.account, last_day=last, balance=balance, stated=start is not None)
        )
        if start:
            text = _("What %(account)s held before its first statement") % {"account": balances.account}
            differences.append(Difference(kind="brought_forward", text=text, amount=start))
        differences += (Difference(kind="missing_statement", text=jump_text(j), amount=j.amount) for j in jumps)
    differences += [*_not_in_bank(span["first"], day), *_in_transit(day)]
    bank, books = total(each.balance for each in accounts), _balance(LedgerAccount.BANK, day)
    if rest := bank - books - total(each.amount for each in differences):
        differences.append(Difference(kind="unexplained", text=_("Not explained. Run verify."), amount=rest))
    return Reconciliation(
        as_of=day,
        accounts=accounts,
        bank=bank,
        books=books,
        differences=differences,
        open_lines=BankLine.objects.filter(state=BankLine.State.OPEN, day__lte=day).count(),
        suspense=ZERO - _balance(LedgerAccount.SUSPENSE, day),
    )


def _balance(account: str, day: date) -> Decimal:
    """By each fact's own date, as the bank has it."""
    dated = Posting.objects.alias(dated=Coalesce("own_day", "day")).filter(account=account, dated__lte=day)
    return dated.aggregate(net=Sum("amount", default=ZERO))["net"]


def _not_in_bank(first: date, day: date) -> Iterator[Difference]:
    typed = list(unlinked_movements(last=day))
    if earlier := total(each.booked.amount for each in typed if each.day < first):
        yield Difference(kind="brought_forward", text=_("Recorded before the first statement"), amount=-earlier)
    text = _("%(reference)s of %(agent)s, of %(day)s, is recorded and is on no statement")
    # A payment that never came and its reversal leave nothing for the bank to show.
    paid, undone = (
        {each.booked.reference for each in typed if each.booked.table == kind.table and each.day >= first}
        for kind in (PaymentReceived, PaymentReversed)
    )
    cancelled = {(kind.table, each) for each in paid & undone for kind in (PaymentReceived, PaymentReversed)}
    for each in typed:
        if each.day >= first and (each.booked.table, each.booked.reference) not in cancelled:
            facts = {"reference": each.booked.reference, "agent": each.booked.agent, "day": written(each.day)}
            yield Difference(kind="not_in_bank", text=text % facts, amount=-each.booked.amount)


def _in_transit(day: date) -> Iterator[Difference]:
    """A movement that was typed in keeps its own date, which may be on the other side of the day from its line's."""
    links = list(BankLink.objects.filter(made=False).select_related("line").order_by("line"))
    records = Record.objects.current().filter(
        table__in={e.table for e in links}, subject__in=[e.reference for e in links]
    )
    days = {(table, subject): typed for table, subject, typed in records.values_list("table", "subject", "data__day")}
    text = _("%(reference)s is recorded on %(typed)s, and the bank has it on %(day)s")
    for link in links:
        typed = date.fromisoformat(days[link.table, link.reference])
        if (typed <= day) != (link.line.day <= day):
            facts = {"reference": link.reference, "typed": written(typed), "day": written(link.line.day)}
            yield Difference(kind="in_transit", text=text % facts, amount=-link.amount if typed <= day else link.amount)


def reconciled_figures(found: Reconciliation) -> list[tuple[str, Decimal]]:
    differences = ((each.text, each.amount) for each in found.differences)
    return [(_("In the books"), found.books), *differences, (_("At the bank"), found.bank)]


def reconciliation_reports(found: Reconciliation) -> list[Report]:
    rows: list[list[Cell]] = [[text, amount] for text, amount in reconciled_figures(found)]
    title = _("Bank reconciliation as of %(day)s") % {"day": written(found.as_of)}
    accounts: list[list[Cell]] = [[each.account, each.last_day, each.balance] for each in found.accounts]
    unstated = [each.account for each in found.accounts if not each.stated]
    note = _("No statement gives the balance of %(accounts)s, so it is the sum of its lines.")
    return [
        Report(title, [_("Item"), _("Amount")], rows, found.verdict),
        Report(
            _("Bank accounts"),
            [_("Account"), _("Last day"), _("Balance")],
            accounts,
            note % {"accounts": ", ".join(unstated)} if unstated else "",
        ),
    ]
