"""Backups that a release wrote. They are never made again: every later release must open them as they are."""

from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.access.models import Token
from billing.documents.models import Document
from billing.explanation import explain_document
from billing.pdf.printing import pdf_of
from peaje.backup.archive import FORMAT
from peaje.backup.restoring import restore
from settlement.log.audit import verify
from settlement.log.writer import head
from settlement.planning.models import PlanRun
from settlement.protocol.active import following
from settlement.protocol.in_force import regime_in_force
from tests.support.closed_year import YEAR_TOTAL, year_totals
from tests.support.market import flat_readings, issue, load_tables
from tests.support.uruguay import lines_of

pytestmark = pytest.mark.django_db

BACKUPS = Path(__file__).parents[1] / "data" / "backups"


def test_every_format_has_its_backups():
    assert {folder.name for folder in BACKUPS.iterdir()} == {f"format-{number + 1}" for number in range(FORMAT)}


def test_panamas_closed_year_is_restored_verified_and_carried_on(settings):
    """The small market's year, with an estimate, a claim, a manual note, an electronic invoice and a plan."""
    manifest = restore(BACKUPS / "format-1" / "panama.backup")
    assert verify().differences == []
    assert year_totals() == YEAR_TOTAL

    assert pdf_of(Document.objects.get(number="F-00000001"), actor="test").startswith(b"%PDF")
    # The stored PDF was given, and none was printed.
    assert head() == (manifest.events, manifest.head_hash)
    for document in Document.objects.filter(month="2025-07", kind="invoice"):
        explained = explain_document(document, for_agent=True)
        assert [each.recalculated for each in explained] == [line.amount for line in document.content.lines]

    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    ana = User.objects.get(username="ana")
    assert ana.check_password("ana's password") and ana.has_perm("billing.add_document")
    assert (TOTPDevice.objects.get().user, Token.objects.get().agent, PlanRun.objects.count()) == (ana, "DIS", 1)

    load_tables(readings=flat_readings("2025-08", "2025-08", G=40, D=40))
    assert sorted(each.number for each in issue("2025-08").values()) == ["F-00000027", "F-00000028"]


def test_uruguays_month_is_restored_and_verified():
    restore(BACKUPS / "format-1" / "uruguay.backup")
    with following(regime_in_force()):
        assert verify().differences == []
        # 30 MW through a March with a day of 25 hours.
        assert lines_of(Document.objects.all())["FARM", "location_energy"].quantity == 30 * 745
