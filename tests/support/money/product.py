"""The steps of a story, taken through Peaje's own operations."""

from contextlib import contextmanager
from datetime import UTC, datetime, time
from unittest.mock import patch

from django.db import transaction
from django.db.models import Sum

from billing.bank.events import LineKind
from billing.bank.operations import apply_line, classify_line, undo_line
from billing.bank.shares import Share
from billing.bank.statement import StatementLine
from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim, rule_on_claim
from billing.documents.queries import require_document
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.operations import draft_month, issue_unprinted
from billing.invoicing.proposals.operations import approve_proposal, propose_note
from billing.ledger.books import postings
from billing.payments.corrections import correct_payment
from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from billing.receivables.operations import refund, reverse_payment, set_off_guarantee
from billing.receivables.plans import agree_plan, end_plan
from billing.receivables.statement import statement
from billing.receivables.transferring import transfer_account
from billing.receivables.write_offs import undo_write_off, write_off
from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.collection.claims import Ruling
from tests.support.bank import import_lines
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, load_tables
from tests.support.money.model import MW
from tests.support.money.treasury import BOOKS

POINTS = {"DIS": "D", "GEN": "G"}


def load_market():
    months = [flat_readings(Month.of(month), Month.of(month), G=mw, D=mw).splitlines() for month, mw in MW.items()]
    readings = [months[0][0], *(row for rows in months for row in rows[1:])]
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings="\n".join(readings))
    # So that a story can hold an invoice with a mistyped year, as an older installation may.
    load_tables(parameters="name,value\nmost_days_ahead,36500")


@contextmanager
def fresh_product():
    """On the story's clock, with no typesetting. What the story records is rolled back."""
    product = Product()
    with (
        transaction.atomic(),
        patch("django.utils.timezone.now", lambda: product.now),
        patch("billing.pdf.printing.render_document", lambda document: document.number.encode()),
    ):
        yield product
        transaction.set_rollback(True)


def shown(document):
    interest = {line.corrects: line.amount for line in document.content.lines if line.source == "interest"}
    return {"number": document.number, "total": document.total, "interest": interest}


class Product:
    def __init__(self):
        self.now, self.run, self.proposals = None, None, {}

    def wake(self, day):
        self.now = datetime.combine(day, time(17), UTC)

    def correct_reading(self, agent, month, extra_mwh):
        """Spread over the hours of one day."""
        each, rest = divmod(extra_mwh, 24)
        rows = (f"{POINTS[agent]},{month} {hour:02}:00,{MW[month] + each + (hour < rest)}" for hour in range(24))
        load_tables(readings="point,start,mwh\n" + "\n".join(rows))

    def correct_capacity(self, since, mw):
        load_tables(capacity=f"point,date,capacity_mw\nG,{since},{mw}")

    def set_tax(self, charge, since, percent):
        load_tables(sales_tax=f"charge,from,tax_percent\n{charge},{since},{percent}")

    def load_bank_rates(self, first, percents):
        rows = (f"bank_rate,{Month.of(first).shift(offset)},{percent}" for offset, percent in enumerate(percents))
        load_tables(indices="series,month,value\n" + "\n".join(rows))

    def open_balance(self, agent, reference, day, amount):
        load_tables(opening_balances=f"reference,agent,date,amount\n{reference},{agent},{day},{amount}")

    def pay(self, agent, reference, day, amount, names):
        load_tables(payments=f"reference,agent,date,amount,invoice\n{reference},{agent},{day},{amount},{names or ''}")

    def deposit(self, agent, reference, day, amount, expires):
        load_tables(guarantees=f"reference,agent,date,amount,due\n{reference},{agent},{day},{amount},{expires}")

    def bill(self, month, day, reviewed=None):
        issued = issue_unprinted(Month.of(month), actor="ana", issued=day, reviewed=reviewed)
        return {
            "warns that interest waits": any("No interest is billed" in warning for warning in issued.warnings),
            "documents": [shown(document) for document in issued.documents],
        }

    def draft(self, month, day):
        drafted = draft_month(Month.of(month), actor="ana", issued=day)
        self.run = drafted.run
        return {draft.agent: draft.total for draft in drafted.documents}

    def bill_as_drafted(self, month, day):
        return self.bill(month, day, reviewed=self.run.pk)

    def note(self, agent, amount, charge, corrects, day):
        return shown(issue_manual_note(agent, amount, "Agreed", actor="ana", charge=charge, corrects=corrects, day=day))

    def propose(self, reference, agent, amount, charge, corrects):
        self.proposals[reference] = propose_note(
            agent, amount, reference, actor="ana", charge=charge, corrects=corrects
        )
        return self.proposals[reference].amount

    def approve(self, reference, day):
        return shown(approve_proposal(self.proposals[reference].number, actor="berta", day=day))

    def cancel(self, agent, number, day):
        note = cancel_document(number, "Issued in error", actor="ana", day=day)
        return {"number": note.number, "total": note.total}

    def file_claim(self, agent, number, line, amount, day):
        claim = file_claim(number, "Too much", actor="ana", line=line, amount=amount, day=day)
        return {"amount": claim.amount, "suspends": claim.history.filed.test.extraordinary}

    def rule(self, agent, number, ruling, pay, day):
        rule_on_claim(number, Ruling(ruling), "AN-2", actor="ana", pay=pay, day=day)

    def resolve(self, agent, number, outcome, award, day):
        claim = resolve_claim(number, Outcome(outcome), "Decided", actor="ana", award=award, day=day)
        _position, resolution = claim.history.resolution
        return resolution.note and shown(require_document(resolution.note))

    def reverse(self, agent, reference, day):
        reverse_payment(reference, "Bounced", actor="ana", day=day)

    def refund(self, agent, reference, amount, day):
        return refund(agent, reference, actor="ana", amount=amount, day=day).amount

    def set_off(self, agent, amount, day):
        return set_off_guarantee(agent, actor="ana", amount=amount, day=day)

    def import_line(self, number, day, amount):
        return import_lines(StatementLine(day=day, amount=amount, bank_id=str(number))).new

    def apply_line(self, number, shares, fee, withheld):
        links = apply_line(number, [Share(*each) for each in shares], actor="ana", fee=fee, withheld=withheld).links
        return {
            "made": dict(links.filter(made=True).values_list("reference", "amount")),
            "linked": sum(links.filter(made=False).values_list("amount", flat=True)),
        }

    def bounce(self, number, agent):
        classify_line(number, LineKind.REVERSAL, actor="ana", agent=agent)

    def classify_line(self, number, kind):
        classify_line(number, LineKind(kind), actor="ana")

    def undo_line(self, number):
        undo_line(number, actor="ana")

    def correct_payment(self, reference, agent, amount, day, names):
        correct_payment(reference, "Mistyped", actor="ana", agent=agent, amount=amount, day=day, invoice=names)

    def withdraw_payment(self, reference):
        void("payments", [reference], "Never came", actor="ana")

    def agree_plan(self, agent, debts, count, first, waives, day):
        terms = {"invoices": debts, "count": count, "first": first, "waive_interest": waives}
        plan = agree_plan(agent, "Agreed", actor="ana", day=day, **terms)
        return plan.subject, sum(each.amount for each in plan.instalments)

    def end_plan(self, agent, number, day):
        end_plan(agent, "Not kept", actor="ana", number=number, day=day)

    def write_off(self, agent, amount, names, day):
        row = write_off(agent, amount, "Lost", actor="ana", invoice=names, day=day)
        return row.reference, {part.debt: part.amount for part in row.parts}

    def undo_write_off(self, agent, reference):
        undo_write_off(reference, "A slip", actor="ana")

    def transfer(self, agent, successor, day):
        transfer_account(agent, successor, "Merged", actor="ana", day=day)

    def books(self, day):
        nets = dict(postings(last=day).order_by().values_list("account").annotate(Sum("amount")))
        return {name: nets.get(name, 0) for name in BOOKS}

    def look(self, agent, day):
        snapshot = Snapshot.latest()
        stated, interest = statement(snapshot, agent, day), interest_on(snapshot, account_of(snapshot, agent), day)
        posted = postings(last=day).filter(account="receivables", agent=agent)
        return {
            "balance": stated.balance,
            "receivables": posted.aggregate(net=Sum("amount", default=0))["net"],
            "advance": stated.advance,
            "open, suspended": {i.reference.removeprefix("↩ "): (i.open, i.suspended) for i in stated.open_items},
            "accrued, billed": {each.reference: (each.accrued, each.billed) for each in interest},
        }

    def verify(self):
        verdict = verify()
        return [*verdict.differences, *verdict.rules_changed]
