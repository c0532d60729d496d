"""What is done about debts that are not paid, on paper. It is part of `Model`."""

from datetime import date

from tests.support.money.records import Plan, require
from tests.support.money.walk import Walk


class BadPayers:
    def agree_plan(self, agent, debts, count, first, waives, day):
        """Gives its number, and what its instalments add up to. They are monthly, on a day that every month has."""
        account = self.accounts[agent]
        payable = {each.reference: each.open - sum(each.suspended(day)) for each in Walk(account, day).debts}
        require(all(payable.get(debt) for debt in debts), "nothing to pay of it")
        taken = {debt for plan in account.plans if plan.ended > max(day, plan.agreed) for debt in plan.debts}
        require(taken.isdisjoint(debts), "in another plan")
        require(first >= day, "an instalment before the plan")
        years, month = divmod(first.month + count - 2, 12)
        last = date(first.year + years, month + 1, first.day)
        account.plans.append(Plan(self._number("PP"), debts, day, last, waives))
        return account.plans[-1].number, sum(payable[debt] for debt in debts)

    def end_plan(self, agent, number, day):
        (plan,) = (each for each in self.accounts[agent].plans if each.number == number)
        require(plan.ended == date.max and day >= plan.agreed, "ended already, or not yet agreed")
        plan.ended = day
