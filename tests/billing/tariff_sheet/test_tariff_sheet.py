import io
from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.core.management import call_command
from openpyxl import load_workbook

from billing.tariff_sheet.sheet import sheet_pdf, sheet_workbook
from billing.year_close.billed import billed_so_far
from settlement.log.writer import head
from settlement.rates.operations import approve_tariff, calculate_tariff
from settlement.true_up.operations import calculate_true_up
from tests.support.market import SMALL_MARKET, load_small_network, load_tables
from tests.support.printed import assert_shows, load_year_billed_elsewhere, pages_in
from tests.support.staff import staff
from tests.support.worked import EXPECTED, load_worked_case, rate_table

SHARED, DEMAND_ONLY = "generation and demand", "demand only"


@pytest.fixture
def small(db):
    load_tables(**SMALL_MARKET)
    load_small_network()


def tables_in(workbook):
    """Each sheet's rows by the start of its title, without the total."""
    sheets = {sheet["A1"].value: sheet for sheet in load_workbook(io.BytesIO(workbook))}

    def rows(title):
        (sheet,) = (sheet for name, sheet in sheets.items() if name.startswith(title))
        cells = [row for row in sheet.iter_rows(min_row=4, values_only=True) if row[0] != "Total"]
        return [[Decimal(str(cell)) if isinstance(cell, float | int) else cell for cell in row] for row in cells]

    return rows


def six(value):
    return value.quantize(Decimal("0.000001"), ROUND_HALF_UP)


def close(value):
    return pytest.approx(value, abs=Decimal("0.0001"))


def test_a_regulator_can_recalculate_the_rates_from_the_workbook(db):
    load_worked_case()
    rows = tables_in(sheet_workbook(calculate_tariff(2024, actor="test")))
    base, later, share, printed_k = (value for _term, value in rows("Indexation"))
    k = 1 - share / 100 + share / 100 * later / base
    assert printed_k == round(k, 12)

    revenue = {(group, kv): (amount, km) for group, kv, amount, km, _per_km in rows("Step 4: revenue")}
    assert revenue[SHARED, 230][0] == Decimal("43914184.17")
    cost = {}
    for line, group, kv, km, _per_km, printed in rows("Step 4: cost"):
        cost[line] = printed
        assert cost[line] == six(revenue[group, kv][0] * km / revenue[group, kv][1])
    for line, flow, rating, factor, to_generation, to_demand in rows("Step 6: use"):
        assert factor == round(flow / rating, 8)
        if line not in ("L08", "L09", "L10", "L15"):  # Idle or out of service for part of the year.
            used = [cost[line] * factor * Decimal(side) for side in ("0.7", "0.3")]
            assert [to_generation, to_demand] == pytest.approx(used, rel=Decimal("1e-5"))

    payers = [(SHARED, "generation"), (SHARED, "demand"), (DEMAND_ONLY, "demand")]
    by_node, by_line = defaultdict(Decimal), defaultdict(Decimal)
    for sums, title in ((by_node, "Steps 5 and 6"), (by_line, "Step 6: lines")):
        for zone, _code, *costs in rows(title):
            for payer, part in zip(payers, costs, strict=True):
                sums[*payer, zone] += part or 0
    assert by_line == close(by_node)

    rates, suffix = {}, {SHARED: "", DEMAND_ONLY: "_demand_only"}
    for group, side, zone, zone_cost, energy, _recovered in rows("Step 7"):
        assert zone_cost == by_node[group, side, zone]
        rates[f"use_energy{suffix[group]}", side, zone] = six(zone_cost * k / energy)
    power = {zone: kw for zone, *kw in rows("Step 8: kW-months")}
    plants, peaks, installed = map(sum, zip(*power.values(), strict=True))
    left = {}
    for group, side, _revenue, percent, _recovered, printed, _kw in rows("Step 8: what"):
        whole = sum(amount for key, (amount, _km) in revenue.items() if key[0] == group)
        left[group, side] = whole * percent / 100 - sum(v for key, v in by_node.items() if key[:2] == (group, side))
        assert printed == left[group, side]
        rates[f"use_stamp{suffix[group]}", side, None] = six(printed * k / (peaks if side == "demand" else plants))
    by_energy = sum(by_node[SHARED, "generation", zone] for zone in (6, 7, 9))
    excluded, paying = sum(power[zone][0] for zone in (6, 7, 9)), sum(power[zone][1] for zone in range(5, 11))
    by_stamp = left[SHARED, "generation"] * excluded / plants
    terms = [by_energy, excluded, by_stamp, by_energy + by_stamp, paying]
    assert [value for _term, value in rows("Step 9")] == close(terms)
    rates["use_additional", "demand", None] = six((by_energy + by_stamp) * k / paying)
    for label, side, _zone, amount, *_rest in rows("Steps 7 to 10"):
        if label.startswith("Integrated"):
            rates["soi_cnd" if "CND" in label else "soi_hydromet", side, None] = six(amount * k / (installed + peaks))
    assert rates == rate_table(EXPECTED["tariffs"]["2024"])

    columns = [(f"use_{kind}", side) for side in ("generation", "demand") for kind in ("energy", "stamp")]
    columns += [(f"use_{kind}", "demand") for kind in ("energy_demand_only", "stamp_demand_only", "additional")]
    assert len(rows("Use of system")) == 10
    for (zone, *printed), sporadic in zip(rows("Use of system"), rows("Sporadic"), strict=True):
        expected = [rates.get((*column, zone), rates.get((*column, None), 0)) for column in columns]
        assert printed == [*expected[:-1], expected[-1] * (zone > 4)]
        assert sporadic[1:] == [expected[0]] * 2 + [expected[2] + expected[4]] * 2
    assert rows("Connection")[0][3:] == [480_000, round(480_000 * k, 2), round(40_000 * k, 2)]


def test_a_stored_run_prints_as_it_was_under_its_standing(small, tmp_path):
    def printed(*options):
        call_command("tariff", "2024", *options, "--pdf", tmp_path / "t.pdf", "--xlsx", tmp_path / "t.xlsx")
        return pages_in((tmp_path / "t.pdf").read_bytes())[0], tables_in((tmp_path / "t.xlsx").read_bytes())

    assert_shows(printed()[0], "has not approved", "1.198630 0.350000")  # 420,000 over 350,400 MWh, and over 100 MW
    page, rows = printed("--approve", "=AN-1")
    assert "=AN-1" in page and "Draft" not in page
    assert ["Regulator's approval", "=AN-1"] in [row[:2] for row in rows("Transmission tariff")]

    load_tables(capacity="point,date,capacity_mw\nG,2020-01-01,50")
    approve_tariff(2024, "AN-2", actor="test")
    start = head()
    page, rows = printed("--run", "1")
    assert_shows(page, "=AN-1", "Replaced", "0.350000")
    assert (rows("Step 8: kW-months")[0][1], head()) == (1_200_000, start)


def test_a_refused_command_records_nothing(small, tmp_path, capsys):
    start = head()
    for options, status, cause in [
        (["--approve", "AN-1", "--pdf", tmp_path], 1, "not a file that can be written"),
        (["--run", "9"], 1, "no run 9 of 2024"),
        (["--final"], 1, "no true-up yet"),
        (["--provisional", "late", "--pdf", tmp_path / "t.pdf"], 2, "does not go with"),
    ]:
        with pytest.raises(SystemExit) as exit:
            call_command("tariff", "2024", *options)
        assert (exit.value.code, head()) == (status, start)
        assert cause in capsys.readouterr().err


def test_a_levelised_year_shows_its_study(small):
    load_tables(
        parameters="name,value\nsoi_method,levelised\nsoi_discount_percent,0",
        soi="year,cnd_revenue,hydromet_revenue,capacity_mw,peak_mw\n"
        + "\n".join(f"{year},{cnd},0,100,50" for year, cnd in enumerate([60_000, 180_000, 120_000, 120_000], 2024)),
    )
    rows = tables_in(sheet_workbook(calculate_tariff(2024, actor="test")))
    assert rows("Levelised")[-1] == ["Present value", None, 480_000, 0, 400, 200]
    assert rows("Integrated operation")[0][1:] == [Decimal("0.05"), Decimal("0.1")]
    *parts, allowed = (row[2] for row in rows("Reconciliation"))
    assert (sum(parts), allowed, parts[-2]) == (60_000, 60_000, -60_000)


def test_the_pages_of_tariffs_and_true_ups_offer_both_files(db, tmp_path):
    load_year_billed_elsewhere()
    final = calculate_true_up(2024, billed_so_far, actor="test")
    call_command("tariff", "2024", "--final", "--pdf", tmp_path / "final.pdf")
    assert_shows(pages_in((tmp_path / "final.pdf").read_bytes())[0], "Final transmission tariff", "Draft")

    load_tables(forecast="year,point,energy_mwh,peak_mw\n2024,E,0,10")
    for model, run in (("trueuprun", final), ("tariffrun", calculate_tariff(2024, actor="test"))):
        client, url = staff(f"view_{model}"), f"/admin/settlement/{model}/{run.pk}/"
        for suffix, render in (("pdf", sheet_pdf), ("xlsx", sheet_workbook)):
            link = f"{url}sheet/?format={suffix}"
            assert link in client.get(f"{url}change/").text
            assert client.get(link).getvalue() == render(run)
            assert staff().get(link).status_code == 403
        assert client.get(f"{url}sheet/?format=doc").status_code == 302


def test_a_demonstration_tariff_is_marked_and_speaks_of_no_payment(small):
    load_tables(parameters="name,value\ndemonstration,yes")
    pages = pages_in(sheet_pdf(calculate_tariff(2024, actor="test")))
    assert all("DEMONSTRATION" in page for page in pages)
    assert "have no official value" in pages[0] and "Do not pay" not in pages[0]
