"""DIS owes 59,760 on F-00000001 and GEN 169,520 on F-00000002, both due on 20 August."""

from datetime import date
from decimal import Decimal
from itertools import permutations

import pytest
from django.db import transaction

from billing.bank.events import LineKind
from billing.bank.models import BankLine
from billing.bank.operations import apply_certain, apply_line, classify_line, undo_line
from billing.bank.presentation import shown_lines
from billing.bank.shares import Share
from billing.ledger.reconciliation import reconcile
from billing.receivables.operations import refund, reverse_payment
from settlement.log.audit import verify
from settlement.log.doubts import Doubted, scrutiny
from tariffs.refusal import Refusal
from tests.support.bank import books, import_lines, line
from tests.support.collection import AUGUST, JULY, accrued, load_bank_rates, on, pay, stated, still_open
from tests.support.market import issue, load_small_market, load_tables

TEST = {"actor": "test"}


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-08")
    load_bank_rates()
    issue("2024-07")
    yield
    assert verify().differences == []


def matches():
    return [(each.json()["match"], each.json()["agent"]) for each in shown_lines(list(BankLine.objects.order_by("id")))]


def cash():
    return {account: net for account, net in books().items() if not account.startswith(("income", "receivables"))}


def test_a_line_waits_in_suspense_and_its_payment_keeps_the_banks_date():
    import_lines(line("2024-08-19", 59_760, "ACH FACT 1 JULIO"), line("2024-08-20", 500, "DEPOSITO"))
    assert (cash(), matches()) == ({"bank": 60_260, "suspense": -60_260}, [("certain", "DIS"), (None, None)])
    assert [each.id for each in apply_certain(**TEST)] == [1]
    assert (cash(), stated().balance, accrued("2024-12-31")) == ({"bank": 60_260, "suspense": -500}, 0, {})
    assert (apply_certain(**TEST), reconcile().agrees, reconcile().reconciled) == ([], True, False)
    classify_line(2, LineKind.BANK_INTEREST, **TEST)
    assert (cash(), reconcile().reconciled) == ({"bank": 60_260, "bank_interest": -500}, True)


def test_overlapping_files_in_any_order_give_the_same_books():
    twice = line("2024-08-10", 100, "PAGO DIS", reference="0")
    first, last = line("2024-08-05", 7, "PAGO GEN"), line("2024-08-15", -2, "COMISION")
    files = [(0, [first, twice]), (7, [twice, twice, last]), (0, [first, twice, twice]), (207, [last])]
    for order in list(permutations(files))[::5]:
        with transaction.atomic():
            new = sum(import_lines(*lines, opening=Decimal(opening)).new for opening, lines in order)
            apply_certain(**TEST)
            assert (new, cash(), stated().balance) == (4, {"bank": 205, "suspense": 2}, 59_560)
            assert (reconcile().bank, reconcile().differences) == (205, [])
            transaction.set_rollback(True)


def test_the_banks_own_id_tells_lines_apart_and_another_format_is_a_doubt():
    import_lines(line("2024-08-10", 100, "PAGO", bank_id="A"))
    assert (
        import_lines(line("2024-08-10", 100, "PAGO DIS", bank_id="A"), line("2024-08-10", 100, "PAGO", bank_id="B")).new
        == 1
    )
    with scrutiny(strict=True), pytest.raises(Doubted, match="same statement in another format"):
        import_lines(line("2024-08-10", 100, "TRANSFERENCIA"))


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"currency": "EUR"}, "is in «EUR»"),
        ({"opening": Decimal(10), "closing": Decimal(111)}, r"to 110\.00, and not to its closing balance"),
        ({"account": "other"}, "no bank account «other»"),
    ],
)
def test_a_statement_that_cannot_be_ours_stores_nothing(facts, cause):
    with pytest.raises(Refusal, match=cause):
        import_lines(line("2024-08-10", 100), **facts)
    assert not BankLine.objects.exists()


def test_a_statement_finds_its_account_by_number():
    load_tables(bank_accounts="account,name,number\nBG,General,04-01-000111\nBN,Nacional,10000222")
    assert import_lines(line("2024-08-10", 1), number="0401000111", currency="USD").lines[0].account == "BG"
    for facts, cause in [({"number": "999999"}, "not that of BG, BN"), ({}, "Give --account")]:
        with pytest.raises(Refusal, match=cause):
            import_lines(line("2024-08-10", 1), **facts)
    with pytest.raises(Refusal, match="not that of BN"):
        import_lines(line("2024-08-10", 1), number="0401000111", account="BN")


def test_a_missing_statement_is_a_doubt_and_a_difference_until_it_comes():
    import_lines(line("2024-08-05", 10), opening=Decimal(1_000))
    assert "jumps by 20.00" in import_lines(line("2024-08-25", 30), opening=Decimal(1_030)).warnings[0]
    found = reconcile()
    assert (found.agrees, found.bank, found.books) == (False, 1_060, 40)
    assert [(each.kind, each.amount) for each in found.differences] == [
        ("brought_forward", 1000),
        ("missing_statement", 20),
    ]
    assert import_lines(line("2024-08-15", 20), opening=Decimal(1_010)).warnings == []
    assert reconcile().agrees


def test_a_payment_that_was_typed_in_is_linked_once():
    pay("2024-08-16", 1_000, reference="TYPED")
    pay("2024-08-17", 77, reference="NEVER-CAME")
    import_lines(line("2024-08-12", 5), *[line("2024-08-19", 1_000, "PAGO DIS")] * 2)
    apply_certain(**TEST)
    assert (stated().balance, cash()) == (59_760 - 2_077, {"bank": 2_082, "suspense": -5})
    assert [(each.kind, each.amount) for each in reconcile().differences] == [("not_in_bank", -77)]
    assert [(e.kind, e.amount) for e in reconcile(date(2024, 8, 16)).differences] == [("in_transit", -1_000)]
    undo_line(2, **TEST)
    assert (stated().balance, cash()) == (59_760 - 2_077, {"bank": 3_082, "suspense": -1_005})
    with scrutiny(strict=True), pytest.raises(Doubted, match="bank line 3 already recorded"):
        pay("2024-08-21", 1_000)


@pytest.mark.parametrize("reversed_on", ["2024-08-19", "2024-08-28"])
def test_a_payment_that_was_reversed_and_typed_again_is_linked_as_it_stands(reversed_on):
    pay("2024-08-19", 700, reference="WRONG")
    reverse_payment("WRONG", "Mistyped", **on(reversed_on))
    pay("2024-08-19", 700, JULY, reference="RIGHT")
    import_lines(line("2024-08-19", 700, "PAGO DIS"))
    [applied] = apply_certain(**TEST)
    assert [each.reference for each in applied.links.all()] == ["RIGHT"]
    assert (reconcile(date(2024, 8, 31)).differences, cash()) == ([], {"bank": 700})


def test_one_line_pays_several_debts_and_agents():
    issue("2024-08")
    import_lines(line("2024-09-10", 70_000, "FACT 1 y 3 DISTRIBUIDORA"), line("2024-09-11", 1_000))
    apply_certain(**TEST)
    # August carries 16 days of July's interest, 191.23.
    assert still_open("2024-09-10") == {AUGUST: Decimal("59951.23") - 10_240}
    with pytest.raises(Refusal, match="is not a document of GEN"):
        apply_line(2, [Share("GEN", JULY)], **TEST)
    with pytest.raises(Refusal, match="The parts add up to 1,001"):
        apply_line(2, [Share("GEN", None, Decimal(1_001))], **TEST)
    apply_line(2, [Share("DIS"), Share("GEN", None, Decimal(400))], **TEST)
    assert [stated(agent=agent).entries[-1].amount for agent in ("DIS", "GEN")] == [-600, -400]


def test_a_fee_and_a_withholding_settle_the_debt_and_never_touch_income():
    income = books()["income_transmission"]
    import_lines(line("2024-08-19", 59_000, "TRANSF DEL EXTERIOR"))
    with pytest.raises(Refusal, match=r"owes 760\.00"):
        apply_line(1, [Share("DIS", JULY)], fee=Decimal(761), **TEST)
    apply_line(1, [Share("DIS", JULY)], fee=Decimal(60), withheld=Decimal(700), payer="del exterior", **TEST)
    assert (stated().balance, cash()) == (0, {"bank": 59_000, "bank_fees": 60, "tax_withheld": 700})
    undo_line(1, **TEST)
    assert (stated().balance, cash(), matches()) == (
        59_760,
        {"bank": 59_000, "suspense": -59_000},
        [("certain", "DIS")],
    )
    assert books()["income_transmission"] == income


def test_a_returned_cheque_is_offered_as_the_reversal_of_its_payment():
    import_lines(line("2024-08-19", 59_700, "CHEQUE DIS"), line("2024-08-22", -59_700, "CHEQUE DEVUELTO"))
    apply_line(1, [Share("DIS")], fee=Decimal(60), **TEST)
    assert (matches()[1], apply_certain(**TEST)) == (("likely", "DIS"), [])
    apply_line(2, [Share("DIS")], **TEST)
    assert (stated("2024-08-21").balance, stated().balance, cash()) == (0, 59_760, {})
    with pytest.raises(Refusal, match="Undo that line first"):
        undo_line(1, **TEST)
    undo_line(2, **TEST)
    assert stated().balance == 0


def test_a_refund_is_linked_if_it_was_typed_in_and_else_recorded():
    pay("2024-08-01", 60_000)
    refund("DIS", "R-1", amount=Decimal(100), **on("2024-08-10"))
    import_lines(line("2024-08-11", -100), line("2024-08-12", -140), line("2024-08-13", 9, "EOR"))
    classify_line(1, LineKind.REFUND, **TEST)
    with pytest.raises(Refusal, match="Name the agent"):
        classify_line(2, LineKind.REFUND, **TEST)
    classify_line(2, LineKind.REFUND, agent="DIS", **TEST)
    classify_line(3, LineKind.REGIONAL, **TEST)
    assert (stated().balance, cash(), reconcile().reconciled) == (0, {"bank": 59_769, "regional_market": -9}, True)
    with pytest.raises(Refusal, match="already applied or classified"):
        classify_line(3, LineKind.OTHER, **TEST)


def test_applying_a_line_against_its_own_text_is_a_doubt():
    import_lines(line("2024-08-19", 100, "PAGO F-00000002"))
    with scrutiny(strict=True), pytest.raises(Doubted, match="seems to be of GEN, and not of DIS"):
        apply_line(1, [Share("DIS")], **TEST)
