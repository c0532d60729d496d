"""A full disk is named, wherever it is met. PostgreSQL raises its own error; the temporary files' is patched in."""

import errno
import tempfile
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection, transaction
from django.urls import reverse

from peaje import cli
from peaje.embedded.postgres import Postgres
from peaje.home import Home
from peaje.web.api.errors import as_json
from settlement.full_disk import full_disk
from settlement.jobs import queue
from settlement.jobs.kinds import JOB_KINDS
from settlement.jobs.models import Job

pytestmark = pytest.mark.django_db


def fill_database(*_args, **_kwargs):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("DO $$ BEGIN RAISE disk_full; END $$")


def fill_temporary(*_args, **_kwargs):
    raise OSError(errno.ENOSPC, "No space left on device")


DISKS = pytest.mark.parametrize(
    ("fill", "cause"), [(fill_database, "holds the database is full"), (fill_temporary, "the temporary files")]
)


@DISKS
def test_a_command_is_refused(fill, cause, monkeypatch, capsys):
    monkeypatch.setattr(cli, "_set_up_django", lambda: None)
    monkeypatch.setattr(cli, "_translate_argparse", lambda: None)
    monkeypatch.setattr(cli, "_run", fill)
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "peaje.settings")
    assert cli.main(["load", "a.csv"]) == cli.REFUSED
    assert cause in capsys.readouterr().err


@DISKS
def test_a_job_ends_with_the_cause_instead_of_being_tried_again(fill, cause, monkeypatch):
    monkeypatch.setattr(queue, "JOB_KINDS", {**JOB_KINDS, "draft": SimpleNamespace(work=fill)})
    job = Job.objects.create(kind="draft", arguments={})
    queue.run(job.id)
    job.refresh_from_db()
    assert job.state == Job.State.FAILED
    assert cause in job.outcome


def test_an_upload_that_finds_no_room(admin_client, settings, monkeypatch):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    monkeypatch.setattr("django.core.files.uploadhandler.TemporaryFileUploadHandler.receive_data_chunk", fill_temporary)
    admin_client.raise_request_exception = False
    page = admin_client.post(reverse("admin:settlement_record_upload"), {"files": SimpleUploadedFile("a.csv", b"a,b")})
    assert page.status_code == 507
    assert "disk is full" in page.text


def test_the_api(rf):
    with pytest.raises(OperationalError) as raised:
        fill_database()
    assert as_json(raised.value, {"request": rf.get("/")}).status_code == 507


def test_no_folder_for_temporary_files(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", None)
        patch.setattr("os.write", fill_temporary)
        with pytest.raises(FileNotFoundError) as raised:
            tempfile.gettempdir()
    assert "full or read-only" in str(full_disk(raised.value))


def test_a_server_that_cannot_even_write_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _path: SimpleNamespace(free=0))
    assert f"The disk that holds {tmp_path} is full" in str(Postgres(Home(tmp_path)).failure())


def test_other_errors_are_not_blamed_on_the_disk():
    assert full_disk(OperationalError("gone")) is full_disk(PermissionError(errno.EACCES, "no")) is None
