"""The bank's lines and the putting right of payments, on paper. It is part of `Model`."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date

from tests.support.money.records import DAY, ZERO, BankLine, Payment, Refund, next_order, require
from tests.support.money.walk import Walk

NEAR, LONGEST_WAIT = 5 * DAY, 90 * DAY
BOOKS = ("bank", "suspense", "bank_fees", "bank_interest", "tax_withheld", "bad_debts")


class Treasury:
    # The bank's lines

    def import_line(self, number, day, amount):
        """Gives how many lines were new."""
        new = number not in self.lines
        self.lines.setdefault(number, BankLine(number, day, amount))
        return int(new)

    def apply_line(self, number, shares, fee, withheld):
        """Gives the references that it recorded, and those that it was linked to."""
        line, made, linked = self._open_line(number), [], []
        shares = self._sized(line, shares)
        for agent in dict.fromkeys(agent for agent, _names, _amount in shares):
            own = [(names, amount) for who, names, amount in shares if who == agent]
            typed = [(each.day, each.cash, each) for each in self.accounts[agent].payments if not each.line]
            if same := typed_already(line, sum(amount for _names, amount in own), typed):
                linked += same
                continue
            for names, amount in own:
                reference = f"EXT-{number}" + (f".{len(made) + 1}" if made else "")
                made.append((agent, Payment(reference, line.day, amount, names, line=line, typed=False)))
        if fee or withheld:
            self._fall_short(made, fee, withheld)
        for agent, payment in made:
            self.accounts[agent].payments.append(payment)
        for payment in linked:
            payment.line = line
        line.kind, line.linked = "payment", sum(each.cash for each in linked)
        return {"made": {each.reference: each.cash for _agent, each in made}, "linked": line.linked}

    def _sized(self, line, shares):
        """A share with no amount takes what is open of its debt, and the last one all the rest."""
        left, sized = line.amount - sum(amount or 0 for _agent, _names, amount in shares), []
        require(left >= 0, "more than the line")
        for at, (agent, names, amount) in enumerate(shares):
            if amount is None:
                is_last = all(later for _agent, _names, later in shares[at + 1 :])
                amount = left if is_last else min(left, self._open_of(agent, names, line.day))
                left -= amount
            sized.append((agent, names, amount))
        return [share for share in (*sized, (shares[0][0], None, left)) if share[2]]

    def _open_of(self, agent, number, day):
        (issued,) = (each.issued for each in self.accounts[agent].documents if each.number == number)
        walk = Walk(self.accounts[agent], max(day, issued), hindsight=True)
        return sum(debt.open for debt in walk.debts if debt.reference == number)

    def _fall_short(self, made, fee, withheld):
        require(made, "typed in already")
        agent, payment = ([each for each in made if each[1].names] or made)[-1]
        owed = max(Walk(self.accounts[agent], payment.day, hindsight=True).balance, self.balance(agent, date.max))
        require(fee + withheld <= owed - sum(each.cash for who, each in made if who == agent), "more than is owed")
        payment.amount, payment.fee, payment.withheld = payment.amount + fee + withheld, fee, withheld

    def bounce(self, number, agent):
        line, account = self._open_line(number), self.accounts[agent]
        typed = [(each.reversed, -each.cash, each) for each in account.payments if each.reversed and not each.bounce]
        typed += [(each.day, -each.amount, each) for each in account.refunds if not each.line]
        if same := typed_already(line, line.amount, typed):
            for each in same:
                setattr(each, "line" if isinstance(each, Refund) else "bounce", line)
            line.linked = line.amount
        else:
            for payment in self._credit_undone_by(line, agent):
                payment.reversed, payment.bounce = line.day, line
        line.kind = "reversal"

    def _credit_undone_by(self, debit, agent):
        """The latest of that amount: a payment that was typed in, or all that one line brought."""
        standing = [each for each in self._payments() if each.reference and not each.reversed]
        credits = [[each] for each in standing if each.typed]
        credits += [[each for each in standing if each.line is line] for line in self.lines.values()]
        found = [
            (max(each.day for each in credit), -min(each.order for each in credit), credit)
            for credit in credits
            if sum(each.cash for each in credit) == -debit.amount
            and any(each in self.accounts[agent].payments for each in credit)
        ]
        found = [each for each in found if each[0] <= debit.day <= each[0] + LONGEST_WAIT]
        require(found, "no such credit")
        return max(found, key=lambda each: each[:2])[2]

    def classify_line(self, number, kind):
        self._open_line(number).kind = kind

    def undo_line(self, number):
        line = self.lines[number]
        require(line.kind, "open")
        made = [each for each in self._payments() if each.line is line and not each.typed]
        require(not any(each.bounce for each in made), "it has bounced")
        for account in self.accounts.values():
            account.payments = [each for each in account.payments if each not in made]
            for each in (*account.payments, *account.refunds):
                each.line = None if each.line is line else each.line
            for each in (each for each in account.payments if each.bounce is line):
                each.bounce, each.reversed = None, each.reversed if line.linked else None
        line.kind, line.linked = None, ZERO

    def _open_line(self, number):
        require(not self.lines[number].kind, "settled")
        return self.lines[number]

    # Typing mistakes

    def correct_payment(self, reference, agent, amount, day, names):
        was, payment = self._payment(reference)
        require((agent, amount, day, names) != (was, payment.cash, payment.day, payment.names), "no change")
        require(names in (None, *(each.number for each in self.accounts[agent].documents)), "another's document")
        require(amount == payment.cash or not (payment.line or payment.bounce), "the bank's amount")
        require(day == payment.day or payment.typed, "the bank's date")
        require(agent == was or payment.amount == payment.cash, "another's fee")
        require(day <= (payment.reversed or day), "after its reversal")
        self.accounts[was].payments.remove(payment)
        settled = amount + payment.fee + payment.withheld
        self.accounts[agent].payments.append(replace(payment, amount=settled, day=day, names=names, order=next_order()))

    def withdraw_payment(self, reference):
        agent, payment = self._payment(reference)
        require(not (payment.line or payment.bounce), "the bank shows it")
        self.accounts[agent].payments.remove(payment)

    def _payment(self, reference):
        owners = self.accounts.items()
        return next((agent, each) for agent, own in owners for each in own.payments if each.reference == reference)

    def _payments(self):
        return [each for account in self.accounts.values() for each in account.payments]

    # What can be asked

    def books(self, day):
        """What staff typed is in the bank from its own date, and its line then adds nothing."""
        books = Counter()
        for line in (each for each in self.lines.values() if each.day <= day):
            books["bank"] += line.amount - line.linked
            if account := {None: "suspense", "fee": "bank_fees", "bank_interest": "bank_interest"}.get(line.kind):
                books[account] -= line.amount
        for each in self._payments():
            by_hand = not each.bounce or each.bounce.linked
            for dated, sign, typed in ((each.day, 1, each.typed), (each.reversed, -1, by_hand)):
                if dated and dated <= day:
                    books["bank"] += sign * each.cash if typed else 0
                    books["bank_fees"] += sign * each.fee
                    books["tax_withheld"] += sign * each.withheld
        for account in self.accounts.values():
            books["bank"] -= sum(each.amount for each in account.refunds if each.day <= day)
        books["bad_debts"] = sum(self.lost(agent, day) for agent in self.accounts)
        return {name: books[name] for name in BOOKS}


def typed_already(line, amount, typed):
    """The nearest movement of that amount, or else all those of one day if they add up to it."""
    near = sorted((each for each in typed if abs(each[0] - line.day) <= NEAR), key=lambda e: abs(e[0] - line.day))
    by_day = defaultdict(list)
    for each in near:
        by_day[each[0]].append(each)
    for some in (*([each] for each in near), *by_day.values()):
        if sum(cash for _day, cash, _movement in some) == amount:
            return [movement for _day, _cash, movement in some]
    return []
