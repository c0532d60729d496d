from datetime import UTC, date, datetime
from decimal import Decimal
from threading import Barrier

import pytest

from billing.documents import numbering
from billing.documents.models import Document
from billing.invoicing import operations
from billing.invoicing.models import DraftRun
from billing.invoicing.operations import draft_month, issue_unprinted
from settlement.log.audit import verify
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tariffs.terms import rate_term
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_small_market, load_tables
from tests.support.races import together

pytestmark = pytest.mark.django_db
JULY = Month("2024-07")
ONE_MORE_MWH = "point,start,kwh\nG,2024-07-10 10:00,41000"


def numbers():
    return list(Document.objects.order_by("position").values_list("number", flat=True))


def test_each_agent_gets_one_invoice():
    load_small_market()
    documents = issue("2024-07")
    assert {agent: document.total for agent, document in documents.items()} == {"GEN": 169_520, "DIS": 59_760}
    assert [(line.charge, line.quantity, line.unit, line.rate) for line in documents["DIS"].content.lines] == [
        ("use_energy", 29_760, "MWh", 1),
        ("use_stamp", 50_000, "kW", Decimal("0.5")),
        ("soi_cnd", 50_000, "kW", Decimal("0.1")),
    ]
    assert documents["DIS"].due == date(2024, 8, 20)
    assert issue("2024-07") == {}
    assert numbers() == ["F-00000001", "F-00000002"]


def test_a_month_with_gaps_names_the_points_and_hours():
    rows = flat_readings("2024-07", "2024-07", G=40, D=40).splitlines()
    rows = [row.rpartition(",")[0] + "," if row.startswith(("2024-07-09 23", "2024-07-10 00")) else row for row in rows]
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings="\n".join(rows))
    with pytest.raises(Refusal) as refusal:
        issue("2024-07")
    assert refusal.value.causes == ("D has no readings in 2024-07 from 2024-07-09 23:00 to 2024-07-10 01:00.",)
    assert numbers() == []


def test_a_month_is_not_billed_before_it_ends():
    load_small_market()
    with pytest.raises(Refusal, match="before it ends"):
        issue("2024-07", "2024-07-30")


def test_drafts_take_no_numbers_and_replace_each_other():
    load_small_market()
    for _ in range(2):
        drafted = draft_month(JULY, actor="test")
    assert [draft.total for draft in drafted.documents] == [59_760, 169_520]
    assert (DraftRun.objects.count(), numbers()) == (1, [])
    issue("2024-07")
    assert (DraftRun.objects.count(), numbers()) == (0, ["F-00000001", "F-00000002"])


def test_reviewed_drafts_are_not_issued_once_the_month_has_changed():
    load_small_market()
    run = draft_month(JULY, actor="test").run
    load_tables(readings=ONE_MORE_MWH)
    with pytest.raises(Refusal, match="changed since these drafts"):
        issue_unprinted(JULY, actor="test", reviewed=run.pk)
    run = draft_month(JULY, actor="test").run
    assert len(issue_unprinted(JULY, actor="test", reviewed=run.pk).documents) == 2


def test_billing_again_gives_a_note_for_exactly_the_difference():
    load_small_market()
    invoice = issue("2024-07")["GEN"]
    load_tables(readings=ONE_MORE_MWH)
    (debit,) = issue("2024-07", "2024-08-10").values()
    load_tables(readings="point,start,kwh\nG,2024-07-10 10:00,37000")
    (credit,) = issue("2024-07", "2024-08-12").values()

    assert (debit.number, debit.total, debit.due) == ("ND-00000001", 2, date(2024, 8, 25))
    assert (credit.number, credit.total, credit.corrects) == ("NC-00000001", -8, invoice.number)
    (line,) = credit.content.lines
    assert (line.billed_before.quantity, line.billed_before.amount) == (29_761, 59_522)
    assert (line.due_now.quantity, line.due_now.amount) == (29_757, 59_514)
    assert Document.objects.get(pk=invoice.pk).stored_content == invoice.stored_content
    assert verify().differences == []


def test_a_document_keeps_the_name_that_its_agent_had():
    load_small_market()
    number = issue("2024-07")["GEN"].number
    load_tables(agents="agent,name\nGEN,Otro nombre")
    assert issue("2024-07") == {}
    assert Document.objects.get(pk=number).content.customer.name == "Generadora"
    assert verify().differences == []


def test_a_failure_just_after_numbering_leaves_no_gap(monkeypatch):
    load_small_market()

    def number_then_fail(*arguments):
        numbering.issue(*arguments)
        raise OSError("disk full")

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(operations, "issue", number_then_fail)
        issue("2024-07")
    issue("2024-07")
    assert numbers() == ["F-00000001", "F-00000002"]


def test_a_correction_that_lands_during_the_calculation_is_billed(monkeypatch):
    load_small_market()
    compose = operations.compose

    def compose_then_correct(*arguments):
        composed = compose(*arguments)
        load_tables(readings=ONE_MORE_MWH)
        return composed

    monkeypatch.setattr(operations, "compose", compose_then_correct)
    assert issue("2024-07")["GEN"].total == 169_522


@pytest.mark.django_db(transaction=True)
def test_runs_that_race_give_one_invoice_per_agent(monkeypatch):
    load_small_market()
    compose, all_calculated = operations.compose, Barrier(3, timeout=60)

    def compose_in_step(*arguments):
        composed = compose(*arguments)
        if composed.contents:
            all_calculated.wait()
        return composed

    monkeypatch.setattr(operations, "compose", compose_in_step)
    results = together(*[lambda: issue("2024-07")] * 3)
    assert sorted(map(len, results)) == [0, 0, 2]
    assert numbers() == ["F-00000001", "F-00000002"]


@pytest.mark.parametrize(
    ("utc", "local_day"), [("2024-08-06 04:59", 5), ("2024-08-06 05:00", 6), ("2024-08-05 23:59", 5)]
)
def test_today_is_panamas_day(monkeypatch, utc, local_day):
    load_small_market()
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat(utc).replace(tzinfo=UTC))
    assert issue_unprinted(JULY, actor="test").documents[0].issued == date(2024, 8, local_day)


def test_verify_recalculates_each_document(monkeypatch):
    load_small_market()
    issue("2024-07")
    monkeypatch.setattr("tariffs.panama.monthly.added_rates", lambda _rates: rate_term(Decimal(9)))
    found = [each.partition(" It bills")[0] for each in verify().differences]
    assert found == [f"F-0000000{n} does not recalculate to what was stored." for n in (1, 2)]
