"""What the bank says that an account holds, and where its statements do not lead from one to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise

from django.db.models import Sum

from billing.bank.models import BankLine, BankStatement
from tariffs.money import ZERO


@dataclass(frozen=True)
class Jump:
    """The balance moves by this much between two days, and no line says why."""

    account: str
    after: date
    before: date
    amount: Decimal


class Balances:
    def __init__(self, account: str) -> None:
        self.account = account
        by_day = BankLine.objects.filter(account=account).values_list("day").annotate(Sum("amount")).order_by("day")
        self._days = [day for day, _amount in by_day]
        self._sums = list(accumulate((amount for _day, amount in by_day), initial=ZERO))
        self.statements = list(BankStatement.objects.filter(account=account).order_by("first_day", "last_day"))
        self._with_balances = [each for each in self.statements if each.opening is not None]

    @property
    def brought_forward(self) -> Decimal | None:
        """What it held before its first line. None if no statement gives balances."""
        return self._starts(self._with_balances[0])[0] if self._with_balances else None

    def lines_until(self, day: date) -> Decimal:
        return self._sums[bisect_right(self._days, day)]

    def jumps(self) -> Iterator[Jump]:
        for one, following in pairwise(self._with_balances):
            starts, then = self._starts(one), self._starts(following)
            if not set(starts) & set(then):
                yield Jump(
                    self.account, min(one.last_day, following.first_day), following.first_day, then[0] - starts[0]
                )

    def _starts(self, statement: BankStatement) -> tuple[Decimal, Decimal]:
        """What was brought forward, by this statement: if it starts with its first day, and if it ends that day."""
        opening, day = statement.opening or ZERO, statement.first_day
        before = self._sums[bisect_left(self._days, day)]
        return opening - before, opening + statement.first_day_total - self.lines_until(day)
