"""Half a year of one agent's account, chosen by a seed. The other agent is only billed, and never pays."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from random import Random

from tariffs.refusal import Refusal
from tests.support.money.claims import is_extraordinary
from tests.support.money.model import MW, Model, last_day
from tests.support.money.product import fresh_product
from tests.support.money.records import DAY, Refused, to_cents

FIRST_DAY = date(2024, 7, 1)
CHARGES = ("use_energy", "use_stamp", "interest", "adjustment")
STEPS_A_MONTH = 8
# How often each thing happens between two months' invoices.
WEIGHTS = {
    "pay": 7,
    "overpay": 2,
    "reverse": 2,
    "refund": 2,
    "set_off": 2,
    "file_claim": 8,
    "rule": 3,
    "resolve": 5,
    "correct": 4,
    "note": 4,
    "propose": 1,
    "approve": 2,
    "cancel": 3,
    "set_tax": 1,
}


class Disagreement(AssertionError):
    def __init__(self, story, step, expected, found):
        if isinstance(expected, dict) and isinstance(found, dict):
            differ = [key for key in expected if expected[key] != found[key]]
            expected, found = ({key: side[key] for key in differ} for side in (expected, found))
        lines = [
            f"{type(story).__name__} {story.seed}:",
            *story.told,
            f"The model: {expected!r}",
            f"Peaje:     {found!r}",
        ]
        super().__init__("\n".join(lines))
        self.step = step


class NothingToChoose(Exception):
    pass


def tell(kind, seed):
    """Raises `Disagreement`, with the story so far, at the first one."""
    with fresh_product() as product:
        story = kind(seed, product)
        story.tell()
    return story


class Story:
    weights = WEIGHTS

    def __init__(self, seed, product):
        self.seed, self.random, self.model, self.product = seed, Random(seed), Model(), product
        self.agent = self.random.choice(["DIS", "GEN"])
        self.account = self.model.accounts[self.agent]
        self.told = []

    def tell(self):
        self.begin()
        for month in MW:
            self.both("wake", day=max(self.today, last_day(month) + self.random.randint(1, 8) * DAY))
            self.bill(month)
            for happening in self.random.choices(list(self.weights), list(self.weights.values()), k=STEPS_A_MONTH):
                self.both("wake", day=self.today + self.random.choice([0, 0, 1, 2, 5, 9]) * DAY)
                with suppress(NothingToChoose):
                    getattr(self, happening)()
                    self.look(self.random.choice([self.today, self.past_day()]))
        self.end()

    def both(self, step, **arguments):
        """Take a step in the model and in Peaje. Gives what they agree on, or None if both refuse."""
        self.told.append(f"  {step}({', '.join(f'{name}={value}' for name, value in arguments.items())})")
        expected, found = (attempt(getattr(side, step), arguments) for side in (self.model, self.product))
        if isinstance(expected, Refused) and isinstance(found, Refusal):
            self.told[-1] += f" is refused: {expected}"
            return None
        if expected != found:
            raise Disagreement(self, step, expected, found)
        return expected

    def look(self, day, agent=None):
        """A look that shows nothing wrong is left out of the story."""
        self.both("look", agent=agent or self.agent, day=day)
        self.told.pop()

    # Choices

    @property
    def today(self):
        return self.model.today

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def one_of(self, options, rather=lambda each: True):
        """Mostly one of those that make a good story, but any may come."""
        options = list(options)
        if not options:
            raise NothingToChoose
        better = [each for each in options if rather(each)]
        return self.random.choice(better if better and self.chance(85) else options)

    def past_day(self):
        return max(self.today - self.random.randint(1, 70) * DAY, FIRST_DAY)

    def entry_day(self):
        """One entry in three is back-dated, and a few are dated ahead."""
        return self.today + self.random.choice([0] * 12 + [-1, -2, -4, -9, -16, -33, 6]) * DAY

    def money(self, most):
        return Decimal(self.random.randint(1, max(int(most * 100), 1))) / 100

    def reference(self):
        return f"REF-{len(self.told):03}"

    def documents(self):
        return [each for each in self.account.documents if each.kind != "opening"]

    def is_claimed(self, document):
        return any(claim.suspends for claim in self.account.claims_on(document))

    # The frame of every story

    def begin(self):
        self.both("wake", day=FIRST_DAY)
        self.load_bank_rates(date(2024, 1, 1))
        for charge in CHARGES:
            if self.chance(35):
                self.both("set_tax", charge=charge, since=FIRST_DAY, percent=self.random.choice([7, 10, 15]))
        if self.chance(30):
            amount = self.money(30_000) * self.random.choice([1, 1, -1])
            self.both("open_balance", agent=self.agent, reference=self.reference(), day=FIRST_DAY, amount=amount)
        for _guarantee in range(2):
            day = FIRST_DAY + self.random.randint(0, 90) * DAY
            terms = {"day": day, "amount": self.money(60_000), "expires": day + self.random.randint(60, 300) * DAY}
            self.both("deposit", agent=self.agent, reference=self.reference(), **terms)

    def end(self):
        """The rates that were missing re-price January, and the last look is far enough for every debt to be late."""
        self.load_bank_rates(date(2024, 7, 1))
        for month in MW:
            if not any(invoice.month == month for invoice in self.account.standing("invoice")):
                self.both("bill", month=month, day=self.today)
        self.last_steps()
        for agent in self.model.accounts:
            self.look(self.today + 45 * DAY, agent)
        for _look in range(4):
            self.look(FIRST_DAY + self.random.randint(30, 200) * DAY)
        self.both("verify")

    def last_steps(self):
        """For other kinds of story."""

    def load_bank_rates(self, first):
        self.both("load_bank_rates", first=first, percents=[3 + self.money(6) for _month in range(6)])

    def bill(self, month):
        if self.chance(8):
            self.misdate(month)
        elif self.chance(30):
            self.both("draft", month=month, day=self.today)
            self.both("wake", day=self.today + self.random.choice([0, 1, 3]) * DAY)
            self.both("bill_as_drafted", month=month, day=self.today)
        if not any(invoice.month == month for invoice in self.account.standing("invoice")):
            self.both("bill", month=month, day=self.today)

    def misdate(self, month):
        """The year is mistyped. Staff cancel the run today, sometimes after issuing an earlier invoice again."""
        wrong = self.both("bill", month=month, day=self.today.replace(year=2042, day=5))
        self.look(self.today)
        earlier = [each for each in self.account.standing("invoice") if each.month < month]
        if earlier and self.chance(60):
            self.both("cancel", agent=self.agent, number=earlier[-1].number, day=self.today)
            self.both("bill", month=earlier[-1].month, day=self.today)
        for agent, document in zip(self.model.accounts, wrong["documents"], strict=True):
            self.both("cancel", agent=agent, number=document["number"], day=self.today)
        self.look(self.today)

    # What happens in between

    def pay(self):
        document = self.one_of(self.account.documents, lambda each: each.total > 0 and not each.cancelled)
        size = abs(document.total)
        amount = self.random.choice([size, self.money(size), self.money(size / 4)])
        # Either side of the 30 days.
        edge = min(document.issued + self.random.choice([29, 30]) * DAY, self.today)
        day, names = edge if self.chance(25) else self.entry_day(), document.number if self.chance(45) else None
        self.both("pay", agent=self.agent, reference=self.reference(), day=day, amount=amount, names=names)

    def overpay(self):
        """Often the money bounces, and the refund is asked for on a day before that."""
        day, reference = self.today - self.random.randint(0, 10) * DAY, self.reference()
        amount = max(self.model.balance(self.agent, day), 0) + self.money(50_000)
        self.both("pay", agent=self.agent, reference=reference, day=day, amount=amount, names=None)
        if self.chance(35):
            self.both("reverse", agent=self.agent, reference=reference, day=self.today)
        self.refund(day + self.random.randint(0, 3) * DAY)
        if self.chance(40):
            self.both("reverse", agent=self.agent, reference=reference, day=self.today)

    def reverse(self):
        payment = self.one_of((each for each in self.account.payments if each.reference), lambda p: not p.reversed)
        self.both("reverse", agent=self.agent, reference=payment.reference, day=self.entry_day())

    def refund(self, day=None):
        amount = None if self.chance(50) else self.money(20_000)
        self.both("refund", agent=self.agent, reference=self.reference(), amount=amount, day=day or self.entry_day())

    def set_off(self):
        amount = None if self.chance(40) else self.money(20_000)
        self.both("set_off", agent=self.agent, amount=amount, day=self.entry_day())

    def file_claim(self):
        document = self.one_of(self.documents(), lambda d: not d.cancelled and is_extraordinary(self.account, d))
        numbered = list(enumerate(document.lines, 1))
        charge = self.random.choice(["use_energy", "use_stamp", "interest", "interest"])
        # The model does not split an award into lines.
        whole = self.chance(35) or document.kind == "award"
        line, claimed = (None, None) if whole else self.one_of(numbered, lambda n: n[1].charge == charge)
        size = abs(claimed.gross if claimed else document.total)
        amount = self.random.choice([None, self.money(size), self.money(size / 3), self.money(size / 30)])
        self.both(
            "file_claim", agent=self.agent, number=document.number, line=line, amount=amount, day=self.entry_day()
        )

    def rule(self):
        claim = self.one_of(self.account.claims, lambda each: each.suspends and not each.outcome)
        ruling = self.random.choice(["pay_in_full", "pay_part", "pay_part", "wait"])
        pay = self.money(claim.amount * Decimal("1.1")) if ruling == "pay_part" else None
        self.both("rule", agent=self.agent, number=claim.number, ruling=ruling, pay=pay, day=self.entry_day())

    def resolve(self):
        claim = self.one_of(self.account.claims, lambda each: not each.outcome)
        outcome = self.random.choice(["upheld", "upheld", "rejected", "withdrawn"])
        award = self.money(claim.amount * Decimal("1.1")) if outcome == "upheld" and self.chance(50) else None
        self.both("resolve", agent=self.agent, number=claim.number, outcome=outcome, award=award, day=self.entry_day())

    def correct(self):
        month = self.one_of(self.account.standing("invoice"), self.is_claimed).month
        extra_mwh = self.random.randint(-24 * MW[month], 200)
        self.both("correct_reading", agent=self.agent, month=month, extra_mwh=extra_mwh)
        if self.agent == "GEN" and self.chance(50):
            self.both("correct_capacity", since=month, mw=self.random.randint(96, 106))
        self.both("bill", month=month, day=self.entry_day())

    def note_terms(self):
        document = self.one_of(self.documents(), self.is_claimed if self.chance(60) else lambda d: not d.cancelled)
        charge = self.random.choice(CHARGES)
        size = abs(document.interest) * 2 + 10 if charge == "interest" else abs(document.total)
        amount = self.money(to_cents(size * Decimal(self.random.choice(["0.1", "0.5", "1.3"]))))
        return {
            "agent": self.agent,
            "amount": -amount if self.chance(75) else amount,
            "charge": charge,
            "corrects": document.number if self.chance(80) else None,
        }

    def note(self):
        self.both("note", **self.note_terms(), day=self.entry_day())

    def propose(self):
        self.both("propose", reference=self.reference(), **self.note_terms())

    def approve(self):
        if not self.model.proposals:
            self.propose()
        self.both("approve", reference=self.one_of(self.model.proposals), day=self.today)

    def cancel(self):
        document = self.one_of(self.documents(), lambda each: not each.cancelled and not self.account.notes_on(each))
        day = self.today if document.issued > self.today else self.entry_day()
        cancelled = self.both("cancel", agent=self.agent, number=document.number, day=day)
        if cancelled and document.month and self.chance(80):
            self.both("bill", month=document.month, day=self.entry_day())

    def set_tax(self):
        charge, percent = self.random.choice(CHARGES), self.random.choice([0, 7, 10, 15])
        self.both("set_tax", charge=charge, since=self.entry_day(), percent=percent)


def attempt(step, arguments):
    try:
        return step(**arguments)
    except (Refused, Refusal) as refusal:
        return refusal
