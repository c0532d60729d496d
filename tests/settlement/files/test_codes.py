"""Codes that a spreadsheet has turned into numbers."""

from datetime import date

import pytest

from settlement.files.codes import as_a_number
from settlement.files.problems import LoadRefused
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.intake.table import Tally
from tests.support.market import load_tables
from tests.support.saved import workbook


@pytest.mark.parametrize(
    ("code", "number"), [("007", "7"), ("1.10", "1.1"), ("100", "100"), ("000", "0"), ("10.00", "10"), ("A07", "")]
)
def test_what_a_spreadsheet_leaves_of_a_code(code, number):
    assert as_a_number(code) == number


def pay(reference, agent):
    rows = [["referencia", "agente", "fecha", "monto"], [reference, agent, date(2024, 8, 15), 5]]
    return load([Upload("pagos.xlsx", workbook({"Hoja1": rows}))], actor="test").tables


def test_a_number_finds_its_only_code_and_never_records_a_payment_twice(db):
    load_tables(agents="agent,name\n007,a\n1.10,b\n1.1,c")
    assert pay("000123", 7) == [Tally("payments", new=1)]
    assert pay("000123", "007") == [Tally("payments", unchanged=1)]
    with pytest.raises(LoadRefused, match="«123» may be the recorded «000123»"):
        pay(123, 7)
    with pytest.raises(LoadRefused, match=r"could be any of «1\.1», «1\.10»"):
        pay("B", 1.1)
