"""A result follows its own version of the rules for ever, and the next run bills what a correction adds."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import call_command

from billing import parameters
from billing.documents.models import Document
from billing.explanation import explain_document
from peaje.backup.restoring import restore
from settlement.log.audit import verify
from settlement.log.codec import to_json
from settlement.protocol.active import regime_named
from settlement.protocol.explanation import snapshot_sealed_by
from settlement.protocol.parameters import parameters_of
from settlement.rates.operations import approve_tariff
from settlement.regimes.panama.parameters import rule
from tariffs import versions
from tariffs.collection import interest
from tariffs.panama import monthly
from tariffs.refusal import Refusal
from tariffs.versions import RULES_VERSION, under
from tests.support.collection import AUGUST, JULY, interest_billed, load_bank_rates
from tests.support.market import issue, load_small_market, load_small_network

pytestmark = pytest.mark.django_db

DATA = Path(__file__).parents[1] / "data"
NEXT = RULES_VERSION + 1


@pytest.fixture(autouse=True)
def forget_explained_snapshots():
    yield
    snapshot_sealed_by.cache_clear()


@pytest.fixture
def july():
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")


def change_default(monkeypatch, parameter, default, *, keeping_the_old):
    if keeping_the_old:
        monkeypatch.setitem(vars(parameter), "superseded", {RULES_VERSION: parameter.default})
    monkeypatch.setitem(vars(parameter), "default", default)
    monkeypatch.setattr(versions, "RULES_VERSION", NEXT)


def explained_amounts(number):
    document = Document.objects.get(number=number)
    return [each.recalculated for each in explain_document(document, for_agent=True)]


def test_a_version_takes_the_first_rule_that_outlived_it():
    assert [under(version, "now", {3: "second", 1: "first"}) for version in (1, 2, 3, 4)] == [
        *("first", "second", "second", "now")
    ]


@pytest.mark.parametrize("version", [RULES_VERSION, NEXT])
def test_a_rule_that_changes_and_does_not_keep_its_old_form_fails_verify(july, monkeypatch, capsys, version):
    """A millionth on each rate, 0 or not, is twice 0.03 on 29,760 MWh, and four times 0.05 on 50,000 kW."""
    added_rates = monthly.added_rates
    monkeypatch.setattr(monthly, "added_rates", lambda rates: added_rates(rates) + Decimal("0.000001"))
    monkeypatch.setattr(versions, "RULES_VERSION", version)
    with pytest.raises(SystemExit, match="1"):
        call_command("verify")
    assert (
        f"{JULY} does not recalculate to what was stored. It bills 59,760.00, and its own rules now give 59,760.26."
        in (capsys.readouterr().err)
    )


def test_a_new_version_does_not_excuse_billing_that_is_broken(july, monkeypatch):
    def refuse(*_arguments):
        raise Refusal("Broken.")

    monkeypatch.setattr(monthly, "added_rates", refuse)
    monkeypatch.setattr(versions, "RULES_VERSION", NEXT)
    assert verify().differences == [f"{JULY} can no longer be calculated: Broken."]


def test_a_changed_interest_rule_fails_verify(july, monkeypatch):
    issue("2024-08")
    monkeypatch.setattr(interest, "DAYS_IN_YEAR", 360)
    assert verify().differences[0].startswith(f"{AUGUST} does not recalculate")


def test_a_result_of_a_later_release_is_not_passed(july, monkeypatch):
    monkeypatch.setattr(versions, "RULES_VERSION", RULES_VERSION - 1)
    assert "which this release lacks" in verify().differences[0]


def test_a_changed_default_holds_only_for_new_results(july, monkeypatch):
    """16 days on 59,760 by 5 September: 191.23 at 7.3%, and 382.46 at twice that."""
    assert interest_billed(issue("2024-08")["DIS"]) == {JULY: Decimal("191.23")}
    change_default(monkeypatch, parameters.INTEREST_MARGIN, Decimal("8.3"), keeping_the_old=True)
    verdict = verify()
    assert verdict.differences == []
    assert f"{JULY} had accrued 191.23 of interest, which would now be 382.46" in verdict.rules_changed[0]
    assert explained_amounts(AUGUST)[-1] == Decimal("191.23")

    # 46 days by 5 October, at 0.04% a day.
    assert interest_billed(issue("2024-09")["DIS"])[JULY] == Decimal("1099.58") - Decimal("191.23")
    assert (verify().differences, verify().rules_changed) == ([], [])


def test_a_changed_default_that_is_not_kept_fails_verify(july, monkeypatch):
    issue("2024-08")
    change_default(monkeypatch, parameters.INTEREST_MARGIN, Decimal("8.3"), keeping_the_old=False)
    assert verify().differences[0].startswith(f"{AUGUST} does not recalculate")


def test_a_corrected_monthly_rule_is_billed_by_a_note(july, monkeypatch):
    """Once a plant of 100 MW is small, GEN pays no use charge: 59,520 for its energy and 100,000 for its stamp."""
    change_default(monkeypatch, rule("small_plant_mw"), Decimal(100), keeping_the_old=True)
    verdict = verify()
    assert (verdict.differences, len(verdict.rules_changed)) == ([], 1)
    assert "The charges of GEN would now differ by -159,520.00" in verdict.rules_changed[0]
    assert sum(explained_amounts("F-00000002")) == 169_520

    (note,) = issue("2024-07", "2024-08-10").values()
    assert (note.agent, note.total, note.rules_version) == ("GEN", -159_520, NEXT)
    assert sum(explained_amounts(note.number)) == -159_520
    steps = explain_document(note, for_agent=True)[0].steps
    assert f"this note follows version {NEXT}" in str([step.sentences for step in steps])
    assert (verify().differences, verify().rules_changed) == ([], [])


def test_an_approved_tariff_keeps_its_rules_and_says_when_todays_differ(monkeypatch):
    load_small_market()
    load_small_network()
    approve_tariff(2024, "AN-2", actor="test")
    change_default(monkeypatch, rule("generation_percent"), Decimal(50), keeping_the_old=True)
    verdict = verify()
    assert verdict.differences == []
    assert [text.split(". ")[1] for text in verdict.rules_changed] == ["Its rates would now differ"]


@pytest.mark.parametrize("regime", ["panama", "uruguay"])
def test_every_version_keeps_its_defaults(regime):
    """`defaults.json` has those of version 1, and then what each later version changed."""
    declared, expected = parameters_of(regime_named(regime)), {}
    recorded = json.loads((DATA / "defaults.json").read_text())
    for version in range(1, RULES_VERSION + 1):
        expected |= recorded.get(str(version), {}).get(regime, {})
        found = {name: to_json(under(version, declared[name].default, declared[name].superseded)) for name in expected}
        assert found == expected


def test_the_releases_claim_counted_twice_verifies_and_the_next_invoice_bills_what_it_missed():
    """A note gave back the 48,980.64 that was claimed of 117,203.85, and the claim was withdrawn on 20 October.

    At 0.02% a day from 21 September, version 1 billed 30 days on 19,242.57 and 5 on 68,223.21, not 35 on that.
    """
    restore(DATA / "backups" / "format-1" / "claim-counted-twice.backup")
    verdict = verify()
    assert (verdict.differences, len(verdict.rules_changed)) == ([], 1)
    assert "183.68 of interest, which would now be 477.56. The next invoice of DIS" in verdict.rules_changed[0]
    assert explained_amounts("F-00000005")[-1] == Decimal("183.68")

    invoice = issue("2024-10", "2024-11-05")["DIS"]
    assert interest_billed(invoice) == {AUGUST: Decimal("627.65") - Decimal("183.68")}
    assert explained_amounts(invoice.number)[-1] == Decimal("443.97")
    assert (verify().differences, verify().rules_changed) == ([], [])
