"""The small market's billing, on paper. Each step gives what the same step of `Product` must, or raises `Refused`."""

from calendar import monthrange
from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tests.support.money.bad_payers import BadPayers
from tests.support.money.claims import is_extraordinary, left_to_claim, tax_within
from tests.support.money.records import (
    ZERO,
    Account,
    Claim,
    Document,
    Guarantee,
    Line,
    Payment,
    Refund,
    next_order,
    require,
    to_cents,
)
from tests.support.money.treasury import Treasury
from tests.support.money.walk import Walk

# Balboas for a MWh, and for a MW of peak or capacity.
PRICES = {
    "DIS": {"use_energy": 1, "use_stamp": 500, "soi_cnd": 100},
    "GEN": {"use_energy": 2, "use_stamp": 1000, "soi_cnd": 100},
}
SIZE_MW = {"DIS": 50, "GEN": 100}
# The power at both points. August and October are over 20% above the months before them.
MW = {date(2024, month, 1): mw for month, mw in {7: 40, 8: 70, 9: 40, 10: 95, 11: 40, 12: 40}.items()}


def last_day(month):
    return month.replace(day=monthrange(month.year, month.month)[1])


def taxed(charge, amount, rates, before=ZERO, about=None):
    """A line that bills a difference bears the difference of the tax."""
    percent = rates.get(charge, 0)
    tax = to_cents((before + amount) * percent / 100) - to_cents(before * percent / 100)
    return Line(charge, amount, tax, percent, about)


def within(amount, most):
    """No amount means all that is possible."""
    amount = most if amount is None else amount
    require(0 < amount <= most, f"at most {most}")
    return amount


def shown(document):
    interest = {line.about: line.amount for line in document.lines if line.about}
    return {"number": document.number, "total": document.total, "interest": interest}


class Model(Treasury, BadPayers):
    def __init__(self):
        self.today = date.min
        self.accounts = {agent: Account(agent) for agent in PRICES}
        self.extra_mwh, self.capacity_mw, self.tax_table, self.yearly_percents = {}, {}, {}, {}
        self.counters, self.drafts, self.proposals, self.lines = Counter(), {}, {}, {}

    # What is loaded

    def wake(self, day):
        self.today = day

    def correct_reading(self, agent, month, extra_mwh):
        self.extra_mwh[agent, month] = extra_mwh

    def correct_capacity(self, since, mw):
        self.capacity_mw[since] = mw

    def set_tax(self, charge, since, percent):
        self.tax_table[since, charge] = percent

    def load_bank_rates(self, first, percents):
        """They serve the half-year after their own."""
        serves = date(first.year, 7, 1) if first.month == 1 else date(first.year + 1, 1, 1)
        self.yearly_percents[serves] = Fraction(sum(percents)) / 6 + 1

    def open_balance(self, agent, reference, day, amount):
        self.accounts[agent].documents.append(Document("opening", day, [Line("opening", amount)], number=reference))

    def pay(self, agent, reference, day, amount, names):
        self.accounts[agent].payments.append(Payment(reference, day, amount, names))

    def deposit(self, agent, reference, day, amount, expires):
        self.accounts[agent].guarantees.append(Guarantee(day, expires, amount))

    # Billing a month

    def bill(self, month, day):
        documents = self._compose(month, day)
        invoiced = [agent for agent, document in documents.items() if document.kind == "invoice"]
        return {
            "warns that interest waits": any(self._has_later_invoice(agent, day) for agent in invoiced),
            "documents": [self._issue(agent, document) for agent, document in documents.items()],
        }

    def draft(self, month, day):
        self.drafts = self._compose(month, day)
        return {agent: document.total for agent, document in self.drafts.items()}

    def bill_as_drafted(self, month, day):
        totals = {agent: document.total for agent, document in self._compose(month, day).items()}
        require(totals == {agent: draft.total for agent, draft in self.drafts.items()}, "not what was reviewed")
        return self.bill(month, day)

    def _compose(self, month, day):
        require(day >= last_day(month), "the month has not ended")
        documents = {agent: self._still_to_bill(agent, month, day) for agent in self.accounts}
        return {agent: document for agent, document in documents.items() if document}

    def _still_to_bill(self, agent, month, day):
        account, due = self.accounts[agent], self._charges(agent, month)
        earlier = [each for each in account.standing("invoice", "correction") if each.month == month]
        if not earlier:
            rates = self._tax_rates(day)
            lines = [taxed(charge, amount, rates) for charge, amount in due.items()]
            if not self._has_later_invoice(agent, day):
                lines += [
                    taxed("interest", accrued - billed, rates, billed, debt)
                    for debt, (accrued, billed) in self.interest(agent, day).items()
                    if accrued != billed
                ]
            return Document("invoice", day, lines, rates, month)
        invoice, lines = earlier[0], []
        for charge, amount in due.items():
            billed = sum(line.amount for each in earlier for line in each.lines if line.charge == charge)
            if amount != billed:
                lines.append(taxed(charge, amount - billed, invoice.tax_rates, billed))
        if not lines:
            return None
        require(day >= invoice.issued, "a note before its invoice")
        return Document("correction", day, lines, invoice.tax_rates, month, corrects=invoice)

    def _has_later_invoice(self, agent, day):
        return any(invoice.issued > day for invoice in self.accounts[agent].standing("invoice"))

    def _charges(self, agent, month):
        mwh = MW[month] * 24 * last_day(month).day + self.extra_mwh.get((agent, month), 0)
        changes = [mw for since, mw in sorted(self.capacity_mw.items()) if since <= month and agent == "GEN"]
        mw = [SIZE_MW[agent], *changes][-1]
        return {name: Decimal(price * (mwh if name == "use_energy" else mw)) for name, price in PRICES[agent].items()}

    def _tax_rates(self, day):
        return {charge: percent for (since, charge), percent in sorted(self.tax_table.items()) if since <= day}

    def _issue(self, agent, document):
        document.number = self._number("F" if document.kind == "invoice" else "NC" if document.total < 0 else "ND")
        self.accounts[agent].documents.append(document)
        return shown(document)

    def _number(self, series):
        self.counters[series] += 1
        return f"{series}-{self.counters[series]:08}"

    def _standing(self, agent, number):
        found = [each for each in self.accounts[agent].standing() if each.number == number]
        require(found, "cancelled")
        return found[0]

    # Notes that staff decide on

    def note(self, agent, amount, charge, corrects, day):
        return self._issue(agent, self._manual_note(agent, amount, charge, corrects, day))

    def _manual_note(self, agent, amount, charge, corrects, day):
        corrected = corrects and self._standing(agent, corrects)
        require(not corrected or day >= corrected.issued, "a note before its document")
        rates = corrected.tax_rates if corrected else self._tax_rates(day)
        return Document("manual", day, [taxed(charge, amount, rates)], rates, corrects=corrected)

    def propose(self, reference, agent, amount, charge, corrects):
        total = self._manual_note(agent, amount, charge, corrects, self.today).total
        self.proposals[reference] = total, (agent, amount, charge, corrects)
        return total

    def approve(self, reference, day):
        seen, asked = self.proposals[reference]
        require(self._manual_note(*asked, day).total == seen, "not what was proposed")
        del self.proposals[reference]
        return self.note(*asked, day)

    def cancel(self, agent, number, day):
        document = self._standing(agent, number)
        require(not self.accounts[agent].notes_on(document), "its notes stand")
        require(day >= min(document.issued, self.today), "a cancellation before its document")
        document.cancelled = day
        return {"number": self._number("NC" if document.total > 0 else "ND"), "total": -document.total}

    # Claims

    def file_claim(self, agent, number, line, amount, day):
        account, document = self.accounts[agent], self._standing(agent, number)
        require(day >= document.issued, "a claim before its document")
        claimed = document.lines[line - 1] if line else None
        left = left_to_claim(account, document, claimed)
        amount, suspends = within(amount, left), is_extraordinary(account, document)
        account.claims.append(Claim(self._number("R"), document, claimed, amount, day, suspends, amount == left))
        return {"amount": amount, "suspends": suspends}

    def rule(self, agent, number, ruling, pay, day):
        claim = self._open_claim(agent, number, day)
        require(claim.suspends, "nothing to rule on")
        claim.rulings.append((day, ZERO if ruling == "wait" else within(pay, claim.amount)))

    def resolve(self, agent, number, outcome, award, day):
        claim = self._open_claim(agent, number, day)
        note = self._award(agent, claim, award, day) if outcome == "upheld" else None
        claim.outcome, claim.resolved, claim.resolved_order = outcome, day, next_order()
        return note

    def _open_claim(self, agent, number, day):
        (claim,) = (each for each in self.accounts[agent].claims if each.number == number)
        require(not claim.outcome, "resolved")
        require(day >= max([claim.filed, *(ruled for ruled, _pay in claim.rulings)]), "before its last step")
        return claim

    def _award(self, agent, claim, award, day):
        document = self._standing(agent, claim.document.number)
        award = within(award, min(claim.amount, left_to_claim(self.accounts[agent], document, claim.line, but=claim)))
        tax = ZERO
        if claim.line:
            tax = abs(claim.line.tax) if award == abs(claim.line.gross) else tax_within(award, claim.line.percent)
        line = Line("interest" if claim.on_interest else "claim_award", tax - award, -tax)
        return self._issue(agent, Document("award", day, [line], document.tax_rates, corrects=document, claim=claim))

    # Money that goes back

    def reverse(self, agent, reference, day):
        (payment,) = (each for each in self.accounts[agent].payments if each.reference == reference)
        require(not payment.reversed and day >= payment.day, "reversed already, or not yet made")
        payment.reversed = day

    def refund(self, agent, reference, amount, day):
        account = self.accounts[agent]
        in_favour = min(-walk.balance for walk in self._both_views(agent, day))
        amount = within(amount, in_favour - sum(each.amount for each in account.refunds if each.day > day))
        account.refunds.append(Refund(reference, day, amount))
        return amount

    def set_off(self, agent, amount, day):
        account = self.accounts[agent]
        live = [each for each in account.guarantees if each.deposited <= day <= each.expires]
        payable = [w.balance - sum(sum(d.suspended(day)) for d in w.debts) for w in self._both_views(agent, day)]
        amount = left = within(amount, min(sum(each.left for each in live), *payable, self.balance(agent, date.max)))
        for guarantee in sorted(live, key=lambda each: each.deposited):
            taken = min(guarantee.left, left)
            guarantee.left, left = guarantee.left - taken, left - taken
        account.payments.append(Payment("", day, amount))
        return amount

    def _both_views(self, agent, day):
        return [Walk(self.accounts[agent], day, hindsight=hindsight) for hindsight in (False, True)]

    # What can be asked

    def balance(self, agent, day):
        """Plain addition. Only what is lost needs an allocation."""
        account = self.accounts[agent]
        return sum(self._added_up(each, day) for each in account.held_on(day)) - self.lost(agent, day)

    def _added_up(self, account, day):
        def counts(dated, undone):
            return dated <= day and not (undone and undone <= day)

        return (
            sum(each.total for each in account.documents if counts(each.issued, each.cancelled))
            - sum(each.amount for each in account.payments if counts(each.day, each.reversed))
            + sum(each.amount for each in account.refunds if each.day <= day)
        )

    def look(self, agent, day):
        walk = Walk(self.accounts[agent], day)
        return {
            "balance": walk.balance,
            "receivables": self.balance(agent, day),
            "advance": walk.advance,
            "open, suspended": {d.reference: (d.open, sum(d.suspended(day))) for d in walk.debts if d.open},
            "accrued, billed": self.interest(agent, day),
        }

    def interest(self, agent, day):
        """For each debt: what has accrued, and what was billed."""
        account, billed = self.accounts[agent], Counter()
        held = account.held_on(day)
        for invoice in (invoice for each in held for invoice in each.standing("invoice")):
            billed.update({line.about: line.amount for line in invoice.lines if line.about and invoice.issued <= day})
        debts = Walk(account, day, hindsight=True).debts
        plans = [plan for each in held for plan in each.plans]
        accrued = {debt.reference: debt.accrued(day, self._yearly_percent, plans) for debt in debts}
        both = {debt: (accrued.get(debt, ZERO), billed[debt]) for debt in [*accrued, *billed]}
        return {debt: amounts for debt, amounts in both.items() if any(amounts)}

    def _yearly_percent(self, day):
        """The latest that is known stands in for one that is not."""
        return self.yearly_percents[max(serves for serves in self.yearly_percents if serves <= day)]

    def verify(self):
        """No story leaves a difference."""
        return []
