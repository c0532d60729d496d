"""A story in which a treasurer works too: money comes through the bank, is mistyped, or does not come."""

from contextlib import suppress

from tests.support.money.records import DAY, ZERO
from tests.support.money.story import NothingToChoose, Story


class TreasuryStory(Story):
    weights = {name: weight / 3 for name, weight in Story.weights.items()} | {
        "pay": 3,
        "credit": 6,
        "credit_of_what_was_typed": 3,
        "apply_line": 3,
        "bounce": 3,
        "bank_charge": 1,
        "undo_line": 3,
        "correct_payment": 5,
        "withdraw_payment": 2,
        "agree_plan": 3,
        "end_plan": 1,
        "write_off": 4,
        "undo_write_off": 0.5,
    }

    @property
    def other(self):
        return next(agent for agent in self.model.accounts if agent != self.agent)

    def look(self, day, agent=None):
        for each in [agent] if agent else self.model.accounts:
            super().look(day, each)
        self.both("books", day=day)
        self.told.pop()

    def payment(self, rather=lambda each: True):
        return self.one_of((each for each in self.account.payments if each.reference), rather)

    def debt(self, agent=None):
        documents = self.model.accounts[agent or self.agent].documents
        return self.one_of(documents, lambda each: each.total > 0 and not each.cancelled)

    # The bank

    def import_line(self, day, amount):
        """Often the same file comes again."""
        number = len(self.model.lines) + 1
        for _time in range(self.random.choice([1, 1, 2])):
            self.both("import_line", number=number, day=min(day, self.today), amount=amount)
        return self.model.lines[number]

    def credit(self):
        size = abs(self.debt().total) or 1
        line = self.import_line(self.entry_day(), self.random.choice([size, self.money(size), self.money(size / 4)]))
        if self.chance(65):
            self.apply_line(line)

    def credit_of_what_was_typed(self):
        """Either side of the five days. Sometimes the same transfer pays for the other agent too."""
        payment = self.payment(lambda each: not each.line)
        shares = [(self.agent, None, payment.cash)] + [(self.other, None, self.money(9_000))] * self.chance(30)
        day = payment.day + self.random.choice([0, 1, -2, 5, -5, 6]) * DAY
        line = self.import_line(day, sum(amount for _agent, _names, amount in shares))
        self.both("apply_line", number=line.number, shares=shares, fee=ZERO, withheld=ZERO)

    def apply_line(self, line=None):
        line = line or self.one_of((each for each in self.model.lines.values() if each.amount > 0), is_open)
        one, another, part = self.debt().number, self.debt().number, self.money(line.amount)
        shares = self.random.choice(
            [
                [(self.agent, None, None)],
                [(self.agent, one, None)],
                [(self.agent, one, part)],
                [(self.agent, number, None) for number in dict.fromkeys((one, another))],
                [(self.agent, one, part), (self.other, None, None)],
                [(self.agent, None, part), (self.other, self.debt(self.other).number, self.money(line.amount))],
            ]
        )
        fee, withheld = (self.money(most) if self.chance(35) else ZERO for most in (50, 3_000))
        self.both("apply_line", number=line.number, shares=shares, fee=fee, withheld=withheld)

    def bounce(self):
        """Staff may have reversed the payment by hand already."""
        payment = self.payment(lambda each: each.line and not each.bounce)
        if self.chance(25):
            self.both("reverse", agent=self.agent, reference=payment.reference, day=self.today)
        amount = payment.line.amount if payment.line and not payment.reversed else payment.cash
        line = self.import_line(payment.reversed or self.today - self.random.choice([0, 0, 3]) * DAY, -amount)
        self.both("bounce", number=line.number, agent=self.agent)

    def bank_charge(self):
        kind, sign = self.random.choice([("fee", -1), ("bank_interest", 1)])
        self.both("classify_line", number=self.import_line(self.entry_day(), sign * self.money(90)).number, kind=kind)

    def undo_line(self):
        self.both("undo_line", number=self.one_of(self.model.lines.values(), lambda each: each.kind).number)

    # Typing mistakes

    def correct_payment(self):
        payment = self.payment()
        terms = {"agent": self.agent, "amount": payment.cash, "day": payment.day, "names": payment.names}
        slips = [
            {"amount": self.money(payment.cash * 2)},
            {"day": min(payment.day + self.random.randint(-20, 20) * DAY, self.today)},
            {"names": self.debt().number},
            {"agent": self.other, "names": None if self.chance(80) else payment.names},
        ]
        for slip in self.random.sample(slips, self.random.choice([1, 1, 2])):
            terms |= slip
        self.both("correct_payment", reference=payment.reference, **terms)

    def withdraw_payment(self):
        """Its reference is often used again."""
        payment = self.payment(lambda each: not each.line)
        self.both("withdraw_payment", reference=payment.reference)
        if payment not in self.account.payments and self.chance(50):
            terms = {"day": self.entry_day(), "amount": self.money(payment.cash), "names": None}
            self.both("pay", agent=self.agent, reference=payment.reference, **terms)

    # Debts that are not paid

    def agree_plan(self):
        day = self.entry_day()
        first = day + self.random.randint(-2, 40) * DAY
        terms = {"count": self.random.randint(1, 3), "first": first.replace(day=min(first.day, 28)), "day": day}
        debts = sorted({self.debt().number for _debt in range(self.random.choice([1, 1, 2]))})
        self.both("agree_plan", agent=self.agent, debts=debts, waives=self.chance(80), **terms)

    def end_plan(self):
        plan = self.one_of(self.account.plans)
        day = plan.agreed if self.chance(20) else self.entry_day()
        self.both("end_plan", agent=self.agent, number=plan.number, day=day)

    def write_off(self):
        document = self.debt()
        amount = self.random.choice([abs(document.total) or 1, *[self.money(abs(document.total) / 2)] * 3])
        names = document.number if self.chance(50) else None
        self.both("write_off", agent=self.agent, amount=amount, names=names, day=self.entry_day())

    def undo_write_off(self):
        self.both("undo_write_off", agent=self.agent, reference=self.one_of(self.account.write_offs).reference)

    def last_steps(self):
        """The other agent succeeds it, pays for both, and is billed the interest of both. Then a cheque bounces."""
        if self.chance(25):
            return
        self.both("wake", day=self.today + 45 * DAY)
        self.both("transfer", agent=self.agent, successor=self.other, day=self.today)
        self.look(self.today)
        for names in (self.debt().number, None):
            self.both("wake", day=self.today + self.random.randint(1, 9) * DAY)
            terms = {"day": self.today, "amount": self.money(300_000), "names": names}
            self.both("pay", agent=self.other, reference=self.reference(), **terms)
        invoice = self.model.accounts[self.other].standing("invoice")[-1]
        self.both("cancel", agent=self.other, number=invoice.number, day=self.today)
        self.both("bill", month=invoice.month, day=self.today)
        self.look(self.today)
        with suppress(NothingToChoose):
            self.both("reverse", agent=self.agent, reference=self.payment().reference, day=self.today)
        self.look(self.today)


def is_open(line):
    return not line.kind
