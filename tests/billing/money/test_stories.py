"""Peaje against a plain model of its rules, over random stories. PEAJE_TEST_STORIES=FIRST-LAST tells other seeds."""

import ast
import os
import sys
from itertools import product
from pathlib import Path

import pytest

from billing.bank.movements import TypedMovements
from billing.documents.queries import require_document
from billing.invoicing import compose, manual
from billing.invoicing import operations as invoicing
from billing.invoicing.proposals import operations as proposals
from billing.invoicing.proposals.amounts import Amounts
from billing.payments import corrections
from billing.receivables import accounts
from tariffs.collection import claims, debts
from tariffs.money import ZERO
from tariffs.refusal import Refusal
from tests.support.money import model
from tests.support.money.product import load_market
from tests.support.money.story import Disagreement, Story, tell
from tests.support.money.treasury_story import TreasuryStory


def version_1_of_the_collection_rules(patch):
    patch.setattr(debts, "_owed", debts._owed_under_1)


def a_note_leaves_the_claim_suspended(patch):
    patch.setattr(claims, "_given_back", lambda its_claims, _credited: ((claim, ZERO) for claim in its_claims))


def an_award_on_interest_comes_off_the_principal(patch):
    patch.setattr(accounts, "Bill", lambda awarded_interest, **rest: debts.Bill(**rest))


def a_refund_overlooks_a_later_reversal(patch):
    balance = accounts.Account.balance
    patch.setattr(accounts.Account, "balance", lambda account, *day, hindsight=False: balance(account, *day))


def a_proposal_is_taxed_twice(patch):
    patch.setattr(proposals, "proposed_amounts", lambda proposal: Amounts(proposal.amount, ZERO))


def a_review_overlooks_interest(patch):
    patch.setattr(invoicing, "require_drafted_totals", lambda *_drafted: None)


def interest_is_left_out_with_no_word(patch):
    patch.setattr(compose._Run, "interest_left_out", lambda _run: [])


def a_future_document_cannot_be_cancelled(patch):
    checked = manual.checked_cancellation

    def not_before_its_date(snapshot, number, reason, day):
        if day < require_document(number).issued:
            raise Refusal("Too early.")
        return checked(snapshot, number, reason, day)

    patch.setattr(manual, "checked_cancellation", not_before_its_date)


def a_corrected_payment_is_posted_twice(patch):
    patch.setattr(corrections, "_put_in_place", lambda log, _old, new, _reason: log.append(new))


def what_was_typed_counts_again(patch):
    patch.setattr(TypedMovements, "take", lambda *_line: [])


# Each fault, a story that finds it, and the step at which it shows. A change to the story-teller needs new seeds.
FAULTS = [
    (version_1_of_the_collection_rules, Story, 43, "look"),
    (a_note_leaves_the_claim_suspended, Story, 43, "look"),
    (an_award_on_interest_comes_off_the_principal, Story, 29, "look"),
    (a_refund_overlooks_a_later_reversal, Story, 14, "refund"),
    (a_proposal_is_taxed_twice, Story, 43, "approve"),
    (a_review_overlooks_interest, Story, 43, "bill_as_drafted"),
    (interest_is_left_out_with_no_word, Story, 14, "bill"),
    (a_future_document_cannot_be_cancelled, Story, 43, "cancel"),
    (what_was_typed_counts_again, TreasuryStory, 1, "apply_line"),
    (a_corrected_payment_is_posted_twice, TreasuryStory, 3, "look"),
]


def stories():
    if first_to_last := os.environ.get("PEAJE_TEST_STORIES"):
        first, _dash, last = first_to_last.partition("-")
        return list(product((Story, TreasuryStory), range(int(first), int(last or first) + 1)))
    return list(dict.fromkeys((kind, seed) for _fault, kind, seed, _step in FAULTS))


@pytest.fixture
def market(db):
    load_market()


@pytest.mark.parametrize(("kind", "seed"), stories())
def test_peaje_and_the_model_agree(market, kind, seed):
    tell(kind, seed)


@pytest.mark.parametrize(("put_back", "kind", "seed", "step"), FAULTS)
def test_the_same_stories_find_each_fault(market, monkeypatch, put_back, kind, seed, step):
    put_back(monkeypatch)
    with pytest.raises(Disagreement) as found:
        tell(kind, seed)
    assert found.value.step == step


def test_the_model_shares_no_code_with_peaje():
    files = {f"tests.support.money.{path.stem}": path for path in Path(model.__file__).parent.glob("*.py")}
    for teller in ("product", "story", "treasury_story"):
        del files[f"tests.support.money.{teller}"]
    nodes = [node for path in files.values() for node in ast.walk(ast.parse(path.read_text()))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {name.partition(".")[0] for name in imported - set(files)} <= sys.stdlib_module_names
