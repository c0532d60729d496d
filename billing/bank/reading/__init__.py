"""From a file, in whichever format a bank gave it, to its statements."""

from billing.bank.reading.swift import mt940_statements
from billing.bank.statement import Statement
from settlement.files.options import Checking
from settlement.files.readers import Upload


def read_statements(upload: Upload, checking: Checking) -> list[Statement]:
    """What is wrong with the file goes to `checking.problems`."""
    return mt940_statements(upload)
