import errno
import fcntl
import json
from contextlib import contextmanager
from threading import Event
from zipfile import ZipFile

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.access.tokens import create_token, find_token
from billing.documents.models import Document
from billing.invoicing.models import Draft
from billing.pdf.printing import pdf_of
from peaje.backup import writing
from peaje.backup.archive import manifest_of
from peaje.backup.restoring import restore
from peaje.backup.writing import back_up
from settlement.log.audit import verify
from settlement.log.models import LogEntry
from settlement.log.writer import head
from tariffs.refusal import Refusal
from tests.support.collection import JULY, stated
from tests.support.installation import fill
from tests.support.market import issue, load_tables
from tests.support.races import together


@pytest.fixture
def backup(db, tmp_path):
    """A backup, and an installation that is empty again."""
    with transaction.atomic():
        fill()
        back_up(tmp_path / "backup")
        transaction.set_rollback(True)
    return tmp_path / "backup"


def test_everything_goes_to_an_embedded_server_and_back(transactional_db, peaje, tmp_path):
    token, pdf = fill()
    before = head()
    back_up(tmp_path / "first")
    assert (tmp_path / "first").stat().st_mode & 0o777 == 0o600
    assert peaje("restore", tmp_path / "first").returncode == 0
    assert json.loads(peaje("backup", tmp_path / "second", "--json").stdout)["head_hash"] == before[1]

    call_command("flush", interactive=False)
    restore(tmp_path / "second")
    assert (head(), verify().differences, stated().balance) == (before, [], 50_000)
    assert pdf_of(Document.objects.get(number=JULY), actor="test") == pdf
    ana = User.objects.get(username="ana")
    assert ana.check_password("ana's password") and ana.has_perm("billing.add_document")
    assert (TOTPDevice.objects.get(user=ana).key, find_token(token).agent, Draft.objects.count()) == (
        "ab" * 20,
        "DIS",
        2,
    )
    # Numbers and ids go on from where they were.
    assert (issue("2024-08")["DIS"].number, find_token(create_token("GEN", actor="ana")).agent) == ("F-00000003", "GEN")


def test_a_backup_is_of_one_moment_while_others_write(transactional_db, tmp_path, monkeypatch):
    fill()
    before, state_models = head(), writing.state_models

    def write_meanwhile():
        (issued,) = together(lambda: issue("2024-08"))
        assert len(issued) == 2
        return state_models()

    monkeypatch.setattr(writing, "state_models", write_meanwhile)
    back_up(tmp_path / "backup")
    call_command("flush", interactive=False)
    restore(tmp_path / "backup")
    assert (head(), Draft.objects.count(), verify().differences) == (before, 2, [])


def rewritten(path, change):
    with ZipFile(path) as old, ZipFile(path.with_name("changed"), "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return path.with_name("changed")


def test_a_damaged_backup_restores_nothing(backup):
    changes = [
        lambda name, content: content.replace(b"9760", b"9761") if name == "events.jsonl" else content,
        lambda name, content: content[: content.rindex(b'{"position"')] if name == "events.jsonl" else content,
        lambda name, content: content[content.index(b"\n") + 1 :] if name == "events.jsonl" else content,
        lambda name, content: content.replace(b'"ana"', b'"eva"') if name == "state.jsonl" else content,
        lambda name, content: content + b"x" if content.startswith(b"%PDF") else content,
        lambda name, content: None if content.startswith(b"%PDF") else content,
        lambda name, content: content.replace(b'"format":1', b'"format":99'),
        lambda name, content: None if name.endswith(".json") else content,
    ]
    for change in changes:
        with pytest.raises(Refusal):
            restore(rewritten(backup, change))
        assert not LogEntry.objects.exists() and not User.objects.exists()
    backup.with_name("cut").write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(Refusal, match="is not a Peaje backup, or is damaged"):
        restore(backup.with_name("cut"))
    assert restore(rewritten(backup, lambda name, content: content)).events == head()[0]
    with pytest.raises(Refusal, match="not empty"):
        restore(backup)


def left_alone(path, cause):
    before, beside = path.read_bytes(), set(path.parent.iterdir())
    with pytest.raises(Refusal, match=cause):
        back_up(path)
    assert (path.read_bytes(), set(path.parent.iterdir())) == (before, beside)


def add_agent(code):
    load_tables(agents=f"agent,name\n{code},Agente")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def test_a_backup_replaces_only_an_earlier_one_of_the_same_log(db, tmp_path):
    older, newer = tmp_path / "older", tmp_path / "newer"
    with undone():
        add_agent("A")
        shared = back_up(older).events
        back_up(newer)
        add_agent("B")
        assert back_up(newer).events == back_up(newer).events == head()[0] > shared
    left_alone(newer, "this log is empty")
    with undone():
        add_agent("X")
        left_alone(older, "of another installation")
    restore(older)
    left_alone(newer, f"newer than this log: .* only the first {shared}")
    for code in "CD":
        add_agent(code)
        left_alone(newer, f"agrees with this log up to event {shared},")
    assert back_up(older).events == head()[0]


def test_a_file_whose_head_is_unknown_is_left_alone(db, tmp_path):
    (path := tmp_path / "backup").touch()
    back_up(path)
    for was, now, cause in [
        (b'"format":1', b'"format":99', "left alone. This backup was made by a later release"),
        (b'"head_hash"', b'"head"', "It is damaged"),
        (b"{", b"", "It is damaged"),
    ]:
        left_alone(rewritten(path, lambda name, content, was=was, now=now: content.replace(was, now)), cause)
    for content in (path.read_bytes()[:-100], b"mine"):
        path.write_bytes(content)
        left_alone(path, "is not a backup")


def test_a_backup_of_users_alone_is_written_with_a_warning_and_guarded_too(db, tmp_path, capsys):
    path = tmp_path / "backup"
    with undone():
        User.objects.create(username="ana")
        for _ in range(2):
            call_command("backup", path)
            assert "Warning: The log is empty" in capsys.readouterr().err
    left_alone(path, "none of its users is here")
    restore(path)
    add_agent("A")
    call_command("backup", path)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("locks", [True, False])
def test_a_slow_backup_never_replaces_a_later_one(transactional_db, tmp_path, monkeypatch, locks):
    path, state_models, flock = tmp_path / "backup", writing.state_models, fcntl.flock
    slow_has_its_view, later_waits_or_is_done = Event(), Event()

    def lock(file, how):
        if not locks:
            raise OSError(errno.ENOLCK, "No locks available")
        if slow_has_its_view.is_set():
            later_waits_or_is_done.set()
        flock(file, how)

    def pause_the_first():
        if not slow_has_its_view.is_set():
            slow_has_its_view.set()
            assert later_waits_or_is_done.wait(60)
        return state_models()

    def later_backup():
        assert slow_has_its_view.wait(60)
        add_agent("B")
        manifest = back_up(path)
        later_waits_or_is_done.set()
        return manifest

    add_agent("A")
    monkeypatch.setattr(fcntl, "flock", lock)
    monkeypatch.setattr(writing, "state_models", pause_the_first)
    slow, later = together(lambda: back_up(path), later_backup)
    assert slow.events < later.events if locks else "newer than this log" in str(slow)
    with ZipFile(path) as archive:
        assert (manifest_of(archive).head_hash, list(tmp_path.iterdir())) == (head()[1], [path])


def test_verify_says_that_a_log_is_empty_and_not_that_all_is_well(db, capsys):
    call_command("verify")
    out, err = capsys.readouterr()
    assert ("The log is empty" in err, "No differences" in out) == (True, False)
