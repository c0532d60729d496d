import json
from io import StringIO

import pytest
from django.core.management import call_command

from settlement.register.snapshot import Snapshot
from tests.support.market import issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def two_issued_months(db):
    load_small_market(last="2024-08")
    issue("2024-07")
    issue("2024-08")


def touched(**tables):
    preview = load_tables(dry_run=True, **tables).preview
    return [(each.number, each.agent, each.month, each.difference) for each in preview.invoices]


def test_a_corrected_reading_touches_its_own_invoice(tmp_path):
    (tmp_path / "readings.csv").write_text("point,start,kwh\nG,2024-08-10 10:00,41000\n")
    before, output = Snapshot.latest().position, StringIO()
    call_command("load", tmp_path, "--dry-run", "--json", stdout=output)
    answer = json.loads(output.getvalue())
    assert [(each["number"], each["difference"]) for each in answer["invoices"]] == [("F-00000004", "2.00")]
    assert [(m["point"], m["before_mwh"], m["after_mwh"]) for m in answer["meters"]] == [
        ("G", "960.000000", "961.000000")
    ]
    assert Snapshot.latest().position == before


def test_rows_show_what_is_new_and_what_changes():
    preview = load_tables(dry_run=True, capacity="point,date,capacity_mw\nG,2020-01-01,110\nG,2030-01-01,120").preview
    assert [(row.key, row.column, row.before, row.after) for row in preview.rows] == [
        ("G,2020-01-01", "capacity_mw", "100", "110"),
        ("G,2030-01-01", None, None, None),
    ]
    # 10,000 kW more, at 1 + 0.1.
    assert [each.difference for each in preview.invoices] == [11_000, 11_000]


def test_a_sale_touches_seller_and_buyer_from_its_month_on():
    sale = "point,from,agent,node,kind,start\nG,2024-08-01,NEW,WEST,generator,2020-01-01"
    assert touched(agents="agent,name\nNEW,Nueva", points=sale) == [
        ("F-00000004", "GEN", "2024-08", -169_520),
        (None, "NEW", "2024-08", 169_520),
    ]
    assert touched(agents="agent,name\nGEN,Otro nombre") == []


def test_a_load_that_would_stop_a_month_from_being_billed_says_so():
    preview = load_tables(dry_run=True, forecast="year,point,energy_mwh\n2024,D,1").preview
    assert {each.difference for each in preview.invoices} == {None}
    assert "No declared peak" in preview.invoices[0].remark
