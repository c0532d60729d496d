import csv
import json
from pathlib import Path

import pytest
from django.core.management import execute_from_command_line
from django.db import connections

from billing.ledger.models import last_closed
from peaje.backup.restoring import restore
from settlement.log.writer import head
from tests.support.bank import import_lines, line
from tests.support.market import load_small_market

pytestmark = pytest.mark.django_db

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture
def run(capsys, monkeypatch):
    """The exit status, and the JSON or else the complaint."""
    # A command would close the connection that holds the test's transaction.
    monkeypatch.setattr(connections, "close_all", lambda: None)

    def run(words, *more):
        try:
            execute_from_command_line(["peaje", *words.split(), *map(str, more), "--json"])
        except SystemExit as stop:
            return stop.code, capsys.readouterr().err
        return 0, json.loads(capsys.readouterr().out)

    return run


def test_a_month_is_tried_closed_once_and_reopened(run, tmp_path):
    load_small_market("2024-08")
    import_lines(line("2024-07-31", 100))
    before = head()
    _status, tried = run("close 2024-07 --dry-run")
    status, complaint = run("close 2024-07 --strict")
    assert (tried["closed"], status, "100.00" in complaint, head()) == (False, 1, True, before)

    _status, closed = run("close 2024-07")
    assert (closed["closed"], closed["accruals"], len(closed["warnings"])) == (True, tried["accruals"], 1)
    before = head()
    assert run("close 2024-07 --xlsx", tmp_path / "pack.xlsx")[1]["warnings"] == ["2024-07 was already closed."]
    assert (tmp_path / "pack.xlsx").read_bytes().startswith(b"PK")
    wrong = ("2024-09", "2024-08 --reopen --reason Why", "2024-07 --reopen", "2024-08 --xlsx pack.csv")
    assert [run(f"close {words}")[0] for words in wrong] == [1, 1, 2, 1]
    assert run("close 2024-07 --reopen --reason Why --dry-run")[1]["closed"]
    assert (head(), last_closed()) == (before, "2024-07")
    assert (run("close 2024-07 --reopen --reason Why")[1]["closed"], last_closed()) == (False, None)


def test_an_installation_that_never_closes_has_the_released_ledger(run, tmp_path):
    def rows(path):
        lines = csv.DictReader(path.read_text("utf-8-sig").splitlines())
        # The release wrote the names in Spanish.
        return [row | {"account_name": ""} for row in lines]

    restore(DATA / "backups" / "format-1" / "panama.backup")
    released = json.loads((DATA / "released" / "ledger.json").read_text())
    _status, now = run("ledger --export", tmp_path / "journal.csv")
    assert [{key: each[key] for key in released["accounts"][0]} for each in now["accounts"]] == released["accounts"]
    assert now["last_entry"] == released["last_entry"]
    assert rows(tmp_path / "journal.csv") == rows(DATA / "released" / "journal.csv")
