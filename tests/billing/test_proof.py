"""What `verify` proves to an agent or an auditor."""

import re

import pytest
from django.core.management import call_command
from django.db import connection

from billing.documents.models import Document
from billing.pdf.printing import pdf_of
from settlement.log.audit import rebuild, verify
from tests.support.collection import JULY
from tests.support.market import issue, load_small_market
from tests.support.printed import pages_in


@pytest.fixture(autouse=True)
def july(db):
    load_small_market()
    issue("2024-07")


def damage(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
        cursor.execute("SET LOCAL session_replication_role = origin; SET CONSTRAINTS ALL DEFERRED")


def test_only_the_seal_on_an_invoice_shows_a_log_cut_short(capsys):
    invoice = Document.objects.get(number=JULY)
    (seal,) = re.findall(r"\b[0-9a-f]{64}\b", pages_in(pdf_of(invoice, actor="test"))[0])
    call_command("verify", "--head", seal.upper())

    damage(f"DELETE FROM settlement_logentry WHERE position >= {invoice.position}")
    rebuild()
    assert verify().differences == []
    with pytest.raises(SystemExit, match="1"):
        call_command("verify", "--head", seal)
    assert f"No event has the hash {seal}" in capsys.readouterr().err


def test_an_altered_pdf_is_found():
    pdf_of(Document.objects.get(number=JULY), actor="test")
    digest = Document.objects.get(number=JULY).pdf_blob
    damage(f"UPDATE settlement_blob SET content = content || 'x' WHERE digest = '{digest}'")
    assert verify().differences == [f"The stored file {digest} is missing or was altered."]
