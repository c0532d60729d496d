import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from billing.receivables.models import AgentAccount, Payment
from peaje.web.kit.cells import page_url
from peaje.web.kit.changes import change_tables
from peaje.web.kit.rows import row_of
from peaje.web.staff.loading.entry_fields import field_for
from peaje.web.staff.loading.entry_forms import form_for
from settlement.intake.entry.operations import enter_row, enterable_kinds
from settlement.intake.preview import Preview, RowChange
from settlement.log.models import LogEntry
from settlement.log.writer import head
from settlement.protocol.parameters import PARAMETERS, ParameterSet
from settlement.register import columns
from settlement.register.models import Agent, Point, Record
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from tariffs.refusal import Refusal
from tests.support.english import spanish as spanish
from tests.support.market import SMALL_MARKET, SMALL_RATES, issue, load_small_market, load_small_network, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in, yes_on

pytestmark = pytest.mark.django_db


@pytest.fixture
def clerk():
    load_tables(**SMALL_MARKET)
    return logged_in("clerk")


def current(table, key):
    return Record.objects.current().get(table=table, key=key)


def adding(table, **values):
    return page_url(Record, "enter", table=table, **values)


def as_opened(form):
    """What a browser posts if nothing is touched."""
    texts = {field.name: field.field.widget.format_value(field.value()) for field in form if not field.field.disabled}
    return {name: "".join(text or "") for name, text in texts.items()}


def errors_of(response):
    return {name: " ".join(errors) for name, errors in response.context["form"].errors.items()}


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        (columns.Money("amount"), "1,234.56", "1234.56"),
        (columns.Power("MW"), "1,250", "1250"),
        (columns.Day("date"), "03/04/2025", "2025-04-03"),
        (columns.CalendarMonth("month"), "7/2024", "2024-07"),
        (columns.CalendarMonth("month"), "2024-07", "2024-07"),
        (columns.YesNo("distributor"), "no", "False"),
        (columns.Money("amount"), "12,34", None),
        (columns.Money("amount"), "1.234", None),
        (columns.Power("MW"), "0,125", None),
        (columns.Day("date"), "12/31/2025", None),
        (columns.Day("date"), "01/01/0025", None),
        (columns.CalendarMonth("month"), "13/2024", None),
        (columns.Code("agent"), "A\0", None),
    ],
)
def test_a_field_reads_what_a_clerk_types(column, text, value):
    field = field_for(column, required=True)
    if value:
        assert str(field.clean(text)) == value
    else:
        with pytest.raises(ValidationError):
            field.clean(text)


def test_every_table_and_parameter_has_a_form_whose_choices_are_spanish(clerk):
    with translation.override("es"):
        forms = [form_for(kind, {}) for kind in enterable_kinds(Snapshot.latest()).values() if kind is not ParameterSet]
        forms += [form_for(ParameterSet, {"name": name}) for name in PARAMETERS]
        labels = [label for f in forms for each in f.fields.values() for _code, label in getattr(each, "choices", ())]
        assert all(str(form) for form in forms)
    assert {"Hidroeléctrica", "Arrendado", "GEN · Generadora"} <= set(labels)
    assert [label for label in labels if "_" in label] == []


def test_each_recorded_row_comes_back_from_its_untouched_form(clerk):
    load_small_network()
    load_tables(
        published_rates=SMALL_RATES,
        agents="agent,name,distributor\nDIS,Distribuidora,no",
        parameters="name,from,value\nvalley_hours,2025-07-01,0-5\nauto_issue,,yes",
        indices="series,month,value\ncpi,2023-12,1234.567",
    )
    kinds = enterable_kinds(Snapshot.latest())
    for row in map(row_of, Record.objects.current().filter(table__in=kinds)):
        posted = as_opened(form_for(type(row), vars(row), fixed=row.key_fields))
        form = form_for(type(row), vars(row), fixed=row.key_fields, data=posted)
        assert form.is_valid() and form.row() == row


def test_a_payment_is_added_from_an_account_and_never_overwritten(clerk):
    url = page_url(Payment, "enter", agent="GEN")
    assert url in clerk.get(page_url(AgentAccount, "find", code="GEN"), follow=True).text
    values = as_opened(clerk.get(url).context["form"]) | {"reference": "P1", "day": "03/04/2025", "amount": "1,234.56"}
    assert "not a document of GEN" in errors_of(clerk.post(url, values | {"invoice": "X"}))["invoice"]
    page = words(clerk.post(url, values, follow=True))
    assert "Payment P1" in page and "clerk Current GEN 03/04/2025 B/. 1,234.56" in page
    assert LogEntry.objects.order_by("position").last().type == "PaymentReceived"

    before, payment = head(), current("payments", "P1")
    assert "already recorded" in errors_of(clerk.post(url, values | {"amount": "9"}))["reference"]
    assert clerk.post(page_url(Record, "correct", payment.pk), values | {"amount": "9"}).status_code == 403
    assert head() == before


def test_each_cause_shows_at_its_field_and_nothing_is_stored(clerk):
    before, url = head(), page_url(Point, "enter")
    point = {"point": "N", "agent": "DIS", "node": "EAST", "kind": "demand", "start": "01/02/2025"}
    assert set(errors_of(clerk.post(url, point | {"agent": "NOBODY", "start": ""}))) == {"agent", "start"}
    assert set(errors_of(clerk.post(url, point | {"end": "01/01/2025", "exempt_mw": "3"}))) == {"end", "exempt_mw"}
    capacity = {"point": "D", "since": "01/01/2025", "capacity_mw": "5"}
    assert errors_of(clerk.post(adding("capacity"), capacity)) == {"point": "D is not a generator."}
    assert head() == before


def test_a_correction_keeps_its_key_and_is_refused_once_superseded(clerk):
    old = current("agents", "GEN")
    url = page_url(Agent, "correct", old.pk)
    values = as_opened(clerk.get(url).context["form"])
    assert "Nothing differs" in errors_of(clerk.post(url, values))["__all__"]
    page = words(clerk.post(url, values | {"agent": "DIS", "name": "<i>Otra</i>"}, follow=True))
    assert "Current <i>Otra</i> gen@example.com" in page and "Superseded Generadora" in page
    assert current("agents", "DIS").data["name"] == "Distribuidora"

    assert clerk.post(url, values | {"name": "Tercera"}).status_code == 403
    # As if it was superseded between the page's own check and the lock.
    with pytest.raises(Refusal, match="superseded"):
        enter_row(AgentRegistered(agent="GEN", name="Tercera"), actor="x", forbidden=lambda _row: None, based_on=old)


def test_a_change_from_a_date_adds_a_row_and_leaves_the_earlier(clerk):
    url = page_url(Point, "change_from", current("points", "D").pk)
    values = as_opened(clerk.get(url).context["form"]) | {"agent": "GEN"}
    assert set(errors_of(clerk.post(url, values))) == {"since"}
    clerk.post(url, values | {"since": "01/03/2025"})
    assert [current("points", key).data["agent"] for key in ("D", "D,2025-03-01")] == ["DIS", "GEN"]
    later = page_url(Point, "change_from", current("points", "D,2025-03-01").pk)
    assert "must be after 01/03/2025" in errors_of(clerk.post(later, values | {"since": "01/02/2025"}))["since"]
    assert "already recorded" in errors_of(clerk.post(later, values | {"since": "01/03/2025"}))["since"]
    assert "holds from 01/03/2025" in errors_of(clerk.post(url, values | {"since": "01/06/2025"}))["since"]
    assert "change_from" not in clerk.get(page_url(Agent, "change", current("agents", "GEN").pk)).text


def test_touched_invoices_are_shown_first_and_a_yes_holds_only_for_what_was_shown():
    load_small_market()
    number, clerk, before = issue("2024-07")["GEN"].number, logged_in("clerk"), head()
    url = page_url(Record, "correct", current("capacity", "G,2020-01-01").pk)
    asked = clerk.post(url, {"capacity_mw": "110"})
    assert f"{number} GEN 2024-07 11,000.00" in words(asked)
    again = clerk.post(url, {"capacity_mw": "30", **yes_on(asked)})
    assert f"{number} GEN 2024-07 -77,000.00" in words(again) and head() == before
    page = words(clerk.post(url, {"capacity_mw": "30", **yes_on(again)}, follow=True))
    assert "for each difference: 2024-07" in page and "above its 30 MW installed" in page


def test_a_parameter_shows_its_meaning_and_value_and_takes_its_own_type(clerk):
    page = words(clerk.get(adding("parameters")))
    assert "Days from a document's issue to its due date due_days 15 Recorded" in page
    assert "interest_margin 1 Default" in page
    url = adding("parameters", name="interest_from_day")
    assert "not between 0 and 365" in errors_of(clerk.post(url, {"value": "400"}))["value"]
    clerk.post(url, {"value": "45", "since": "01/07/2025", "name": "auto_issue"})
    assert current("parameters", "interest_from_day,2025-07-01").data["value"] == "45"


def test_a_parameters_value_is_in_the_pages_language(spanish, clerk):
    load_tables(parameters="name,from,value\nauto_issue,,yes\nflow_basis,2025-07-01,per_scenario")
    listed = words(clerk.get(page_url(Record, "changelist", table="parameters")))
    own_page = words(clerk.get(page_url(Record, "change", current("parameters", "auto_issue").pk)))
    assert "01/07/2025 por escenario" in listed
    assert "Valor Sí" in own_page
    assert not {"yes", "per_scenario"} & {*listed.split(), *own_page.split()}

    change = RowChange(table="parameters", key="auto_issue", column="value", before="no", after="yes")
    assert list(change_tables(Preview(rows=[change], unlisted_rows=0, meters=[], invoices=[]))[0].report.rows[0])[
        -2:
    ] == ["No", "Sí"]


def test_what_is_kept_to_approvers_is_refused_in_every_form(clerk):
    approver, url = logged_in("approver"), adding("parameters", name="auto_issue")
    assert clerk.post(url, {"value": "yes"}).status_code == clerk.post(adding("published_rates")).status_code == 403
    approver.post(url, {"value": "no"})
    record, before = current("parameters", "auto_issue"), head()
    for page in ("correct", "change_from", "withdraw"):
        refused = clerk.post(page_url(Record, page, record.pk), {"value": "yes", "since": "01/07/2025", "reason": "x"})
        assert refused.status_code == 403 and "Only an approver" in refused.text
    assert logged_in("auditor").post(page_url(Agent, "enter"), {"agent": "A", "name": "A"}).status_code == 403
    assert head() == before


def test_a_point_offers_the_shortcuts_of_its_kind(clerk):
    def offered(code):
        page = clerk.get(page_url(Point, "find", code=code), follow=True).text
        return [table for table in ("capacity", "forecast", "peaks") if f"table={table}&amp;point={code}" in page]

    assert (offered("G"), offered("D")) == (["capacity", "forecast"], ["forecast", "peaks"])
    plant = clerk.get(page_url(Point, "find", code="G"), follow=True).text
    assert page_url(Record, "change", current("capacity", "G,2020-01-01").pk) in plant
    assert clerk.get(adding("peaks", point="D")).context["form"]["point"].value() == "D"


def test_tables_that_no_form_fills_lead_to_the_choice_of_table(clerk):
    for table in ("", "readings", "estimates", "payment_reversals", "\0"):
        assert "To which table?" in words(clerk.post(adding(table)))


def test_tabs_include_empty_tables_in_the_order_of_the_alphabet(clerk):
    with translation.override("es"):
        listed = clerk.get(page_url(Record, "changelist", table="guarantees"))
    tabs = [table for table, _title in listed.context["cl"].filter_specs[0].lookup_choices]
    assert tabs.index("guarantees") < tabs.index("indices") < tabs.index("lines")
    assert adding("guarantees") in listed.text
