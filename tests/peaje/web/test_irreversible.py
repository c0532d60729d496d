"""Every form and route that writes either shows its effect first, or is listed here with why it need not."""

import io
import json
from contextlib import suppress

import pytest
from django.core.management import call_command

from billing.documents.models import Document
from billing.tax.models import FiscalDocument
from peaje.web.api import urls as api_urls
from peaje.web.api.agent_view import TokenView
from peaje.web.kit.cells import page_url
from peaje.web.kit.confirmed import ConfirmedView
from peaje.web.kit.operations import all_operations
from peaje.web.portal import urls as portal_urls
from settlement.log.writer import head
from settlement.rates.models import TariffRun
from settlement.rates.operations import calculate_tariff
from settlement.register.models import Point, Record
from settlement.true_up.models import TrueUpRun
from tests.support.closed_year import bill, calculate, load_year, revenue
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in, yes_on
from tests.support.tax import load_tax_settings

pytestmark = pytest.mark.django_db

# Besides every `ConfirmedView`. Each with the test that reads its effect from the page.
SHOWN_FIRST = {
    "ConfirmLoad": "test_the_preview_stores_nothing_and_confirming_twice_records_once_as_whoever_confirms",
    "ApproveTariff": "test_a_tariff_that_replaces_the_rates_of_issued_months_says_so_first",
    "ApproveTrueUp": "test_a_true_up_whose_inputs_have_changed_says_so_first",
    "SendDocument": "test_sending_shows_the_address_first",
}
NEED_NOT = {
    "It records no fact": """UploadFiles PreviewAgain DraftMonth CalculateInterest StudyBlocks StudyForecast
        StudyDistributor PrepareClose UploadStatement portal.Login portal.Logout""",
    "Its result bills nobody until another step uses it": "CalculateTariff CalculateTrueUp ProjectTrueUp StartPlan",
    "The row is corrected or withdrawn": "AddRow CorrectRow ChangeFrom ApplyDeclarations",
    "The proposal is rejected, or made again": """CancelDocument ManualNote NoteOnDocument RejectProposal
        ProposeWriteOff RejectWriteOff""",
    "Another login, password or token takes its place": """CreateLogin DisableLogin ResetLogin CreateToken RevokeToken
        portal.ChangePassword portal.Tokens portal.RevokeToken api.create_token api.revoke_token""",
    "The bank line is undone, or applied again": "ApplyLine ConfirmMatch ClassifyLine UndoLine",
    "The payment is withdrawn with its reversal, and entered again": "ReversePayment",
    "A later ruling replaces it": "RuleOnClaim",
    "Staff close the claim as withdrawn": "portal.FileClaim api.file_claim",
    "Corrected readings replace them": "AcceptFinding api.post_readings",
    "The year's own tariff replaces them": "CarryRatesForward",
    "The reference is corrected again": "CorrectTariffReference CorrectTrueUpReference",
    "The run can still be approved by its number": "SetTariffAside SetTrueUpAside",
    "The deadline is moved, or the peak declared again": """RequestPeaks ExtendOne ExtendYear RecordAnswer
        portal.DeclarePeak api.declare_peak""",
    "It cannot be undone, but only copies the provider's word to the file that the provider names": "ReadAnswer",
}


def portal_forms():
    views = {route.callback.view_class for route in portal_urls.urlpatterns}
    return {f"portal.{view.__name__}" for view in views if hasattr(view, "post")} - {"portal.NotFound"}


def api_writes():
    views = [route.callback.view_class for route in api_urls.urlpatterns]
    methods = [
        getattr(view, method, None)
        for view in views
        if issubclass(view, TokenView)
        for method in ("post", "put", "patch", "delete")
    ]
    return {f"api.{method.__name__}" for method in methods if method}


def test_every_write_shows_its_effect_first_or_is_listed_with_why_it_need_not(request):
    confirmed = {view for view in all_operations() if issubclass(view, ConfirmedView)}
    for view in confirmed:
        assert view.foresee is not ConfirmedView.foresee and view.form_valid is ConfirmedView.form_valid, view
    others = {view.__name__ for view in set(all_operations()) - confirmed} | portal_forms() | api_writes()
    listed = [*SHOWN_FIRST, *(name for names in NEED_NOT.values() for name in names.split())]
    assert sorted(listed) == sorted(others)
    sources = "".join(path.read_text() for path in request.path.parent.rglob("test_*.py"))
    assert [name for name in SHOWN_FIRST.values() if f"def {name}(" not in sources] == []


def test_every_answer_of_a_write_in_the_api_has_warnings(client):
    schema = client.get("/api/v1/schema/", {"format": "json"}).json()
    answers = [
        answer["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        for methods in schema["paths"].values()
        for method, described in methods.items()
        for status, answer in described["responses"].items()
        if method != "get" and status in ("200", "201")
    ]
    assert answers and all("warnings" in schema["components"]["schemas"][name]["required"] for name in answers)


def command(*arguments):
    printed = io.StringIO()
    with suppress(SystemExit):
        call_command(*arguments, "--json", stdout=printed, stderr=io.StringIO())
    return json.loads(printed.getvalue())


def differences(answer):
    return {each["agent"]: each["difference"] for each in answer["invoices"]}


def confirming(page):
    return {"seen": str(page.context["view"].seen), **yes_on(page)}


def test_a_withdrawal_shows_the_invoices_that_it_touches_first():
    load_small_market()
    load_tables(capacity="point,date,capacity_mw\nG,2024-06-01,110")
    number, clerk, before = issue("2024-07")["GEN"].number, logged_in("clerk"), head()
    # 10 MW less, at 1.00 and 0.10 a kW.
    assert differences(command("void", "capacity", "G,2024-06-01", "--dry-run")) == {"GEN": "-11000.00"}
    assert "takes 11,000.00 off" in command("void", "capacity", "G,2024-06-01", "--strict")["refused"][0]
    url = page_url(Record, "withdraw", Record.objects.get(key="G,2024-06-01").pk)
    shown = clerk.post(url, {"reason": "Slip", "seen": ""})
    assert f"{number} GEN 2024-07 -11,000.00" in words(shown) and head() == before
    assert clerk.post(url, {"reason": "Slip", **confirming(shown)}).status_code == 302
    assert not Record.objects.current().filter(key="G,2024-06-01").exists()


def test_readings_are_withdrawn_and_estimated_only_for_the_period_that_was_shown():
    load_small_market("2024-08")
    issue("2024-07")
    clerk, before = logged_in("clerk"), head()
    url = page_url(Point, "withdraw_readings", Point.objects.get(table="points", subject="G").pk)
    day = clerk.post(url, {"period": "09/08/2024", "reason": "Slip", "seen": ""})
    assert "Days 1 Energy (MWh) 960.000" in words(day) and not yes_on(day)
    month = clerk.post(url, {"period": "07/2024", "reason": "Slip", **confirming(day)})
    # 29,760 MWh at 2.00.
    assert "takes 59,520.00 off" in words(month) and head() == before
    assert clerk.post(url, {"period": "09/08/2024", "reason": "Slip", **confirming(day)}).status_code == 302

    assert differences(command("void", "readings", "G", "2024-07-09")) == {"GEN": "-1920.00"}
    unpriced = command("void", "forecast", "2024,D", "--dry-run")
    assert "2024-07 could no longer be calculated" in unpriced["warnings"][0]
    url, before = page_url(Point, "estimate_all"), head()
    july = clerk.get(url, {"month": "2024-07"})
    assert july.text.count('name="month"') == 1
    august = clerk.post(url, {"month": "2024-08", "reason": "Lost", **confirming(july)})
    assert august.status_code == 200 and head() == before
    done = clerk.post(url, {"month": "2024-08", "reason": "Lost", **confirming(august)}, follow=True)
    assert "The gaps of 2024-08 were estimated" in words(done)


def test_a_tariff_that_replaces_the_rates_of_issued_months_says_so_first():
    load_year("2024-07")
    number = issue("2024-07")["GEN"].number
    load_tables(revenue=revenue("preliminary", cnd=5_040_000))
    before = head()
    # The dispatch centre's 2,520,000 more is 210,000 a month.
    moved = differences(command("tariff", "2024", "--approve", "AN-9", "--dry-run"))
    assert sum(map(float, moved.values())) == 210_000
    assert "adds 210,000.00" in command("tariff", "2024", "--approve", "AN-9", "--strict")["refused"][0]
    assert head() == before

    url, approver = page_url(TariffRun, "approve", calculate_tariff(2024, actor="clerk").pk), logged_in("approver")
    load_tables(revenue=revenue("preliminary", cnd=1))
    before, asked = head(), approver.post(url, {"reference": "AN-9"})
    assert f"{number} GEN 2024-07" in words(asked) and "The inputs have changed" in words(asked) and head() == before
    assert "now in force" in words(approver.post(url, {"reference": "AN-9", **yes_on(asked)}, follow=True))


def test_a_true_up_whose_inputs_have_changed_says_so_first():
    load_year("2025-06")
    bill()
    run = calculate()
    load_tables(revenue=revenue("final", shared=4_000_000))
    before, approver, url = head(), logged_in("approver"), page_url(TrueUpRun, "approve", run.pk)
    assert "The inputs have changed" in command("trueup", "2024", "--approve", "AN-2", "--dry-run")["warnings"][-1]
    assert "The inputs have changed" in command("trueup", "2024", "--approve", "AN-2", "--strict")["refused"][0]
    asked = approver.post(url, {"reference": "AN-2"})
    assert "The inputs have changed" in words(asked) and head() == before
    assert approver.post(url, {"reference": "AN-2", **yes_on(asked)}).status_code == 302 and run.approvals.exists()


def test_sending_shows_the_address_first():
    load_small_market()
    url = page_url(Document, "send", issue("2024-07")["GEN"].pk)
    assert "gen@example.com" in words(logged_in("clerk").get(url))


def test_a_tax_file_and_its_authorisation_are_shown_before_they_are_fixed():
    load_small_market()
    load_tax_settings()
    invoice, clerk = issue("2024-07")["GEN"], logged_in("clerk")
    url = page_url(Document, "export", invoice.pk)
    shown = clerk.post(url, {"seen": ""})
    assert f"{invoice.number} GEN 1" in words(shown) and not FiscalDocument.objects.exists()
    assert clerk.post(url, confirming(shown)).status_code == 302
    url = page_url(FiscalDocument, "authorise", FiscalDocument.objects.get().pk)
    typed = {"protocol": "77", "day": "06/08/2024"}
    shown = clerk.post(url, typed | {"seen": ""})
    assert "Protocol 77" in words(shown) and FiscalDocument.objects.get().protocol is None
    clerk.post(url, typed | confirming(shown))
    assert FiscalDocument.objects.get().protocol == "77"
