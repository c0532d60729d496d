import json
from datetime import date
from decimal import Decimal

import pytest

from billing.books.operations import close_month
from billing.documents.presentation import document_json
from billing.receivables.statement import statement
from billing.year_close.billed import billed_so_far
from settlement.log.audit import rebuild, verify
from settlement.log.codec import to_json
from settlement.rates.operations import approve_tariff
from settlement.regimes.panama.regime import REGIME
from settlement.register.snapshot import Snapshot
from settlement.true_up.operations import approve_true_up
from settlement.true_up.reports import agent_amounts
from tariffs.calendar import Month
from tests.support.market import WORKED, issue, load_tables
from tests.support.tax import check_arithmetic, export, load_tax_settings
from tests.support.worked import EXPECTED, comparable, expected_documents, load_worked_case, rate_table
from tests.support.worked_books import books_on, expected_books


@pytest.mark.django_db
def test_thirteen_months_with_their_true_up_interest_balances_and_closes():
    def check_tariff(year, reference):
        run = approve_tariff(year, reference, actor="test").run
        assert rate_table(to_json(run.rates)) == rate_table(EXPECTED["tariffs"][str(year)])

    def check_month(month):
        issued = {agent: comparable(document_json(document)) for agent, document in issue(month).items()}
        assert issued == expected_documents(month), month

    def check_close(month, **accrued):
        assert list(close_month(month, actor="test").warnings) == []
        assert books_on(month.last_day) == expected_books(month, **accrued), month

    assert load_worked_case().warnings == []
    check_tariff(2024, "AN-1")
    for index, month in enumerate(REGIME.calendar.months(2024)):
        # A month is closed from its invoices, and the next from the calculation.
        for step in (check_close, check_month) if index % 2 else (check_month, check_close):
            step(month)

    run = approve_true_up(2024, "AN-2", billed_so_far, actor="test").run
    assert rate_table(to_json(run.rates)) == rate_table(EXPECTED["true_up"]["rates"])
    assert agent_amounts(run, REGIME) == {
        row["agent"]: {charge: Decimal(amount) for charge, amount in row.items() if charge != "agent"}
        for row in EXPECTED["true_up"]["agents"]
    }
    check_tariff(2025, "AN-3")
    check_month("2025-07")
    load_tables(parameters="name,value,from\naccrue_true_up,yes,2025-07-01")
    check_close(Month("2025-07"), true_up_accrued=True)
    assert not {"unbilled", "regional_payable"} & set(books_on("2025-08-31"))

    load_tax_settings()
    files = export()
    assert {file.type for file in files} == {"01", "04"}
    for file in files:
        check_arithmetic(file)

    rebuild()
    day = date.fromisoformat(EXPECTED["balances"]["as_of"])
    for agent, balance in EXPECTED["balances"]["agents"].items():
        assert statement(Snapshot.latest(), agent, day).balance == Decimal(balance), agent
    assert verify().differences == []


def test_from_the_command_line(peaje, tmp_path):
    def answer(*arguments):
        result = peaje(*arguments, "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    assert answer("load", WORKED / "input")["events"] > 0
    refused = peaje("bill", "2024-07")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "2024 has no approved tariff" in refused.stderr

    assert rate_table(answer("tariff", 2024, "--approve", "AN-1")["rates"]) == rate_table(EXPECTED["tariffs"]["2024"])
    issued = answer("bill", "2024-07", "--issue", "--date", "2024-08-05")["documents"]
    assert {document["agent"]: comparable(document) for document in issued} == expected_documents("2024-07")

    listed = answer("invoices", "--agent", "TERMO", "--pdf", tmp_path / "pdf")["documents"]
    assert listed == [document for document in issued if document["agent"] == "TERMO"]
    assert (tmp_path / "pdf" / f"{listed[0]['number']}.pdf").read_bytes().startswith(b"%PDF")
    assert len(answer("token", "TERMO")["token"]) > 40
    assert answer("rebuild")["events"] == answer("verify")["events"]
    assert peaje("bill", "2024-13").returncode == 2
