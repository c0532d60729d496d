"""The work on a header grows with its columns, and not with the tables that might claim them."""

from settlement.files import vocabulary
from settlement.files.headings import claims
from settlement.files.readers.faults import MOST_COLUMNS
from settlement.intake.catalogue import INDICES_TABLE, PARAMETERS_TABLE


def test_each_of_the_most_headers_is_taken_apart_once():
    headers = [f"sensor {number}" for number in range(MOST_COLUMNS)]
    before = vocabulary.words_of.cache_info().misses
    for table in (PARAMETERS_TABLE, INDICES_TABLE):
        assert claims(table.name, table.fields, headers) == {}
    assert vocabulary.words_of.cache_info().misses - before < 1.5 * MOST_COLUMNS
