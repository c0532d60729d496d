"""The collection commands: their JSON, their tables and their exit statuses."""

import json

import pytest
from django.core.management import call_command, execute_from_command_line

from settlement.log.writer import head
from tests.support.collection import AUGUST, JULY, load_bank_rates, pay, read_demand
from tests.support.market import issue, load_small_market, load_tables


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-08")
    load_bank_rates()
    issue("2024-07")


@pytest.fixture
def shown(capsys):
    def run(line):
        call_command(*line.split())
        return " ".join(capsys.readouterr().out.split())

    return run


@pytest.fixture
def data(shown):
    return lambda line: json.loads(shown(f"{line} --json"))


def test_statement_and_ageing(data, shown):
    pay("2024-08-20", 760)
    load_tables(
        guarantees="reference,agent,date,amount\nB,DIS,2024-07-01,5",
        regional_income="reference,month,kind,amount,owner\nA,2024-07,income,100,DIS",
    )
    assert data("statement DIS --as-of 2024-08-04")["balance"] == "0.00"
    statement = data("statement DIS")
    assert (statement["balance"], statement["entries"][1]) == (
        "59000.00",
        {
            "date": "2024-08-20",
            "kind": "payment",
            "reference": "P-2024-08-20",
            "amount": "-760.00",
            "balance": "59000.00",
            "bank_line": None,
        },
    )
    text = shown("statement DIS")
    assert all(part in text for part in ("Balance: 59,000.00", "B 01/07/2024 In force 5.00", "final customers 95.00"))
    first = data("ageing --as-of 2024-08-21")["agents"][0]
    assert (first["agent"], first["days_1_30"], first["advance"]) == ("DIS", "59000.00", "0.00")
    assert "Total 0.00 0.00 0.00 0.00 228,520.00" in shown("ageing")


def test_interest(data, shown):
    (found,) = data("interest --agent DIS --as-of 2024-09-05")["interest"]
    (stretch,) = found["stretches"]
    assert (found["reference"], found["accrued"], found["billed"], found["unbilled"]) == (
        JULY,
        "191.23",
        "0.00",
        "191.23",
    )
    assert (stretch["days"], stretch["principal"], stretch["percent"]) == (16, "59760.00", "7.300000")
    assert f"DIS {JULY} 21/08/2024 05/09/2024 16 59,760.00 7.300000" in shown("interest --as-of 2024-09-05")
    assert "stands in" in data("interest --as-of 2025-01-05")["warnings"][0]

    assert data("void indices bank_rate,2024-03")["key"] == ["bank_rate", "2024-03"]
    assert data("interest --as-of 2024-09-05")["interest"][0]["accrued"] is None
    assert "no bank rate" in shown("interest --as-of 2024-09-05")


def test_account(data, shown):
    pay("2024-08-20", 60_000, reference="ACH")
    load_tables(
        guarantees="reference,agent,date,amount\nB,DIS,2024-07-01,70000",
        regional_income="reference,month,kind,amount,owner\nA,2024-07,income,100,DIS",
    )
    assert data("account refund DIS --reference T-1 --date 2024-08-21")["amount"] == "240.00"
    assert data("account reverse ACH --reason bounced --date 2024-08-22")["date"] == "2024-08-22"
    (note,) = data(f"account note DIS --amount -10.50 --reason agreed --corrects {JULY}")["documents"]
    assert (note["kind"], note["total"]) == ("credit_note", "-10.50")
    assert "ND-00000001" in shown(f"account cancel {note['number']} --reason mistake")
    assert shown("account set-off DIS") == "Recorded 60,000.00 for DIS."
    assert data("account return-guarantee DIS --amount 1")["amount"] == "1.00"
    assert data("account pay-owner DIS --reference T-2")["amount"] == "100.00"
    assert data("statement DIS")["balance"] == "0.00"


def test_claim(data, shown):
    read_demand("2024-08-10", 20_000)
    issue("2024-08")
    (filed,) = data(f"claim file {AUGUST} --line 1 --amount 20000 --reason spike --date 2024-09-10")["claims"]
    assert (filed["state"], filed["amount"], filed["test"]["mean"]) == ("awaiting_ruling", "20000.00", "59760.00")
    (ruled,) = data("claim rule R-00000001 pay_part --amount 500 --reference AN-2")["claims"]
    assert ruled["rulings"][0]["pay"] == "500.00"
    assert "Upheld NC-00000001" in shown("claim resolve R-00000001 upheld --amount 9 --reason meter")
    assert data("claim list")["claims"][0]["resolution"]["award"] == "9.00"
    assert data("claim list --agent GEN")["claims"] == []


def test_ledger(data, shown, tmp_path):
    issued = data("ledger")
    assert issued["accounts"][0] == {
        "account": "receivables",
        "debit": "229280.00",
        "credit": "0.00",
        "balance": "229280.00",
        "opening": "0.00",
        "closing": "229280.00",
    }
    pay("2024-08-20", 760)
    assert "Total 0.00 229,280.00 229,280.00 0.00 0.00" in shown("ledger --as-of 2024-08-19")
    assert "agents 229,280.00 0.00 760.00 -760.00 228,520.00" in shown("ledger --from 2024-08-20")
    later = data("ledger --from 2024-08-20")
    assert [[each["account"] for each in later[key]] for key in ("accounts", "without_movement")] == [
        ["bank", "receivables"],
        ["income_transmission", "income_cnd"],
    ]
    data(f"ledger --after {issued['last_entry']} --export {tmp_path / 'journal.csv'}")
    assert [row.split(",")[2] for row in (tmp_path / "journal.csv").read_text().splitlines()] == [
        "account",
        "bank",
        "receivables",
    ]


def test_a_refusal_exits_with_1_and_stores_nothing(capsys, tmp_path):
    before = head()
    for line, cause in {
        "statement X": "no agent «X»",
        "interest --agent X": "no agent «X»",
        "account refund DIS --reference T": "0.00 in its favour",
        "account set-off X": "no agent «X»",
        "claim resolve R-9 upheld --reason x": "no claim «R-9»",
        f"ledger --export {tmp_path}": "cannot be written",
        "void agents DIS": "points, issued documents",
    }.items():
        with pytest.raises(SystemExit) as stop:
            call_command(*line.split(), "--json")
        out, err = capsys.readouterr()
        assert (stop.value.code, cause in err, cause in json.loads(out)["refused"][0]) == (1, True, True), line
    assert head() == before


def test_wrong_usage_exits_with_2():
    for line in (
        "account",
        "account reverse ACH",
        "account note DIS --amount 1,5 --reason x",
        "claim rule R-1 maybe --reference AN",
        "ageing --as-of 31/12/2024",
        "void agents",
    ):
        with pytest.raises(SystemExit) as stop:
            execute_from_command_line(["peaje", *line.split()])
        assert stop.value.code == 2, line
