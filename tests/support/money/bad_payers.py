"""What is done about debts that are not paid, on paper. It is part of `Model`."""

from datetime import date

from tests.support.money.records import DAY, Plan, Succession, WriteOff, require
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

    def write_off(self, agent, amount, names, day):
        """Of what is open and not suspended, both on its date and once all that is later counts."""
        account, parts = self.accounts[agent], {}
        in_the_end = {debt.reference: debt.open for debt in Walk(account, self._after_everything, hindsight=True).debts}
        for debt in Walk(account, day).debts:
            most = min(debt.open - sum(debt.suspended(day)), in_the_end.get(debt.reference, 0))
            if names in (None, debt.reference) and (part := min(most, amount - sum(parts.values()))) > 0:
                parts[debt.reference] = part
        require(sum(parts.values()) == amount, "more than is open")
        account.write_offs.append(WriteOff(self._number("W"), day, parts))
        return account.write_offs[-1].reference, parts

    def undo_write_off(self, agent, reference):
        account = self.accounts[agent]
        account.write_offs = [each for each in account.write_offs if each.reference != reference]

    def transfer(self, agent, successor, day):
        """Only once, and after every entry of the agent's."""
        giver, taker = self.accounts[agent], self.accounts[successor]
        giver.succession = taker.succession = Succession(giver, taker, day)

    def lost(self, agent, day):
        account, day = self.accounts[agent], min(day, self._after_everything)
        return Walk(account, day).lost if any(each.write_offs for each in account.held_on(day)) else 0

    @property
    def _after_everything(self):
        """No entry that stands is dated so far ahead, and a walk to the end of time would never finish."""
        return self.today + 45 * DAY
