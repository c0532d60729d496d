import io
import mmap
import zipfile
from dataclasses import fields
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files import File
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone, translation

from peaje.web.kit.cells import page_url
from peaje.web.staff.loading.upload_forms import OptionsForm
from settlement.files.options import LoadOptions
from settlement.files.readers import faults
from settlement.intake.uploads import staging
from settlement.intake.uploads.models import StagedPiece, Staging
from settlement.jobs import queue
from settlement.jobs.models import Job
from settlement.log.models import LogEntry
from settlement.log.writer import head
from settlement.register.models import Record
from tests.support.market import SMALL_MARKET, SMALL_RATES, issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in

pytestmark = pytest.mark.django_db

UPLOAD = "/admin/settlement/record/upload/"


@pytest.fixture
def clerk():
    return logged_in("clerk")


def worked(response):
    """The job that a response leads to, once a worker has done it."""
    job = Job.objects.get(pk=response.url.split("/")[-3])
    queue.run(job.pk)
    job.refresh_from_db()
    return job


def upload(client, options=None, **tables):
    files = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in tables.items()]
    return worked(client.post(UPLOAD, {"files": files, **(options or {})}))


def confirm(client, job):
    return worked(client.post(page_url(Record, "confirm_load", job=job.pk)))


def page_of(client, job):
    return words(client.get(page_url(Job, "change", job.pk)))


def test_the_preview_stores_nothing_and_confirming_twice_records_once_as_whoever_confirms(clerk):
    load_small_market()
    number, before = issue("2024-07")["GEN"].number, head()
    preview = upload(clerk, capacity="point,date,capacity_mw\nG,2020-01-01,110", agentes="agent,name\nN,<b>Nueva</b>")
    page = page_of(clerk, preview)
    # 10 MW more, at 1.00 and 0.10 a kW.
    assert f"{number} GEN 2024-07 11,000.00" in page
    assert "G,2020-01-01 Capacity (MW) 100 110" in page and "Agents N (new row) Name: <b>Nueva</b>" in page
    assert "Confirm and record" in page and head() == before

    approver = logged_in("approver")
    done = confirm(approver, preview)
    assert confirm(approver, preview) == done and "Bill the months below again" in page_of(approver, done)
    recorded = LogEntry.objects.filter(position__gt=before[0])
    assert {entry.actor for entry in recorded} == {"approver"} and len(recorded) == 4
    assert {entry.payload["name"] for entry in recorded.filter(type="FileLoaded")} == {"capacity.csv", "agentes.csv"}
    assert not StagedPiece.objects.exists() and "Confirm and record" not in page_of(clerk, preview)


def test_a_load_whose_worker_died_after_recording_reports_what_it_recorded(clerk):
    done = confirm(clerk, upload(clerk, agents="agent,name\nA,Añil"))
    first, after = done.result, head()
    Job.objects.filter(pk=done.pk).update(state=Job.State.RUNNING, result={})
    queue.run(done.pk)
    done.refresh_from_db()
    assert (done.state, done.result, head()) == (Job.State.DONE, first, after)


def test_a_change_meanwhile_gives_a_new_preview_and_an_unrelated_one_does_not(clerk):
    preview = upload(clerk, agents="agent,name\nA,Añil")
    load_tables(agents="agent,name\nA,Azul")
    before = head()
    stale = confirm(clerk, preview)
    assert (stale.state, head()) == (Job.State.REFUSED, before)
    assert "This is the new preview" in (page := page_of(clerk, stale))
    assert "A Name Azul Añil" in page and "Confirm and record" in page

    load_tables(agents="agent,name\nB,Blanco")
    assert confirm(clerk, stale).state == Job.State.DONE
    assert Record.objects.current().get(key="A").data["name"] == "Añil"


def test_problems_are_a_table_and_other_options_need_no_new_upload(clerk):
    load_tables(**SMALL_MARKET)
    refused = upload(clerk, payments="reference;agent;date;Cobro\nP1;GEN;03/04/2025;12")
    assert refused.state == Job.State.REFUSED
    assert "File Row Column Cause payments.csv 1 amount this column is missing" in page_of(clerk, refused)
    assert "has no preview" in words(clerk.post(page_url(Record, "confirm_load", job=refused.pk), follow=True))

    again = page_url(Record, "preview_again", job=refused.pk)
    assert f'action="{again}"' in clerk.get(page_url(Job, "change", refused.pk)).text
    errors = clerk.post(again, {"columns": "Cobro", "time_zone": "Mars"}).context["form"].errors
    assert set(errors) == {"columns", "time_zone"}
    confirm(clerk, worked(clerk.post(again, {"columns": "Cobro = amount\r\n", "dates": "month-first"})))
    assert Record.objects.get(key="P1").data["day"] == "2025-03-04" and Staging.objects.count() == 1


def test_every_option_of_a_load_has_a_field_that_names_it():
    assert set(OptionsForm.base_fields) == {field.name for field in fields(LoadOptions)}
    for name, field in OptionsForm.base_fields.items():
        assert f"(--{'column' if name == 'columns' else name.replace('_', '-')})" in str(field.label)


def test_a_row_check_names_the_header_as_written(clerk):
    load_tables(**SMALL_MARKET)
    refused = upload(clerk, capacidad="Punto,Fecha,Capacidad (MW)\nD,2025-01-01,5")
    assert "capacidad.csv 2 Punto D is not a generator" in page_of(clerk, refused)


@pytest.mark.parametrize(
    "tables", [{"parameters": "name,value\nauto_issue,yes"}, {"published_rates": SMALL_RATES.replace(" ", "").strip()}]
)
def test_a_file_cannot_slip_past_what_is_kept_to_approvers(clerk, tables):
    assert "Only an approver may change" in page_of(clerk, upload(clerk, **tables))
    approver = logged_in("approver")
    preview = upload(approver, **tables)
    assert "Only an approver may change" in page_of(clerk, confirm(clerk, preview)) and head()[0] == 0
    assert confirm(approver, preview).state == Job.State.DONE


def test_only_who_may_load_uploads_or_confirms(clerk):
    preview, auditor = upload(clerk, agents="agent,name\nA,Añil"), logged_in("auditor")
    assert "Confirm and record" not in page_of(auditor, preview)
    assert auditor.get(UPLOAD).status_code == 403
    assert auditor.post(page_url(Record, "confirm_load", job=preview.pk)).status_code == 403
    waiting = clerk.post(page_url(Record, "confirm_load", job=preview.pk))
    User.objects.filter(username="clerk").update(is_active=False)
    assert "may no longer load" in worked(waiting).outcome and head()[0] == 0


def test_bad_uploads_and_addresses_name_their_cause(clerk, monkeypatch):
    assert "Choose at least one file" in words(clerk.post(UPLOAD))
    assert "empty.csv" in upload(clerk, empty="").result["problems"][0]["file"]
    other = queue.submit("tariff", actor="clerk", year=2024).pk
    for job in ("", "x", "\0", other):
        for page in ("confirm_load", "preview_again"):
            assert "does not exist" in words(clerk.post(page_url(Record, page, job=job), follow=True))
    monkeypatch.setattr(faults, "LARGEST_FILE", 3)
    assert "big.csv: the file is over" in words(clerk.post(UPLOAD, {"files": SimpleUploadedFile("big.csv", b"1234")}))
    assert Staging.objects.count() == 1


def test_files_that_are_all_known_have_nothing_to_confirm(clerk):
    load_tables(agents="agent,name\nA,Añil")
    page = page_of(clerk, upload(clerk, agents="agent,name\nA,Añil"))
    assert "already recorded" in page and "Confirm and record" not in page


def test_a_large_file_travels_in_pieces_and_is_mapped(monkeypatch):
    monkeypatch.setattr(staging, "PIECE", 100)
    monkeypatch.setattr(staging, "MAPPED_FROM", 1000)
    content = bytes(range(256)) * 5
    staged = staging.stage([File(io.BytesIO(content), "large.csv"), File(io.BytesIO(b"x"), "small.csv")])
    large, small = staging.staged_uploads(staged, lambda _progress: None)
    assert StagedPiece.objects.count() == 14 and isinstance(large.content, mmap.mmap)
    assert (large.content[:], small.content) == (content, b"x")


def test_old_stagings_are_swept_and_their_preview_can_no_longer_be_confirmed(clerk):
    preview = upload(clerk, agents="agent,name\nA,Añil")
    staging.sweep_stagings(timezone.now() + timedelta(hours=47))
    assert StagedPiece.objects.exists()
    staging.sweep_stagings(timezone.now() + timedelta(hours=49))
    assert not StagedPiece.objects.exists() and "Upload these again" in confirm(clerk, preview).outcome


def test_the_blank_workbook_downloads(clerk):
    assert page_url(Record, "template") in clerk.get(UPLOAD).text
    with zipfile.ZipFile(io.BytesIO(clerk.get(page_url(Record, "template")).getvalue())) as book:
        assert b'name="payments"' in book.read("xl/workbook.xml")


def test_a_job_that_no_worker_takes_says_so(clerk):
    job = queue.submit("tariff", actor="clerk", year=2024)
    assert "No worker has taken" not in page_of(clerk, job)
    Job.objects.update(requested_at=timezone.now() - timedelta(minutes=1))
    assert "No worker has taken" in page_of(clerk, job)


def test_too_many_files_lead_back_to_the_form(clerk, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 2
    response = clerk.post(UPLOAD, {"files": [SimpleUploadedFile(f"{n}.csv", b"a") for n in range(3)]}, follow=True)
    assert response.redirect_chain == [(UPLOAD, 302)] and "choose up to 2 files at a time" in words(response)
    assert not Job.objects.exists()


def test_a_bank_rate_that_looks_like_a_fraction_warns():
    (warning,) = load_tables(indices="series,month,value\nbank_rate,2024-01,0.075\nbank_rate,2024-02,7.5").warnings
    assert "2024-01 is read as 0.075 percent a year. If you meant 7.5," in warning


def test_spanish_causes_name_tables_and_columns_in_spanish_and_their_advice_works(clerk, settings):
    settings.LANGUAGE_CODE = "es"
    payments = "Referencia,Agente,Fecha,Zeta\nP1,NADIE,20/08/2024,10"
    with translation.override("es"):
        assert "ENCABEZADO=Monto" in page_of(clerk, upload(clerk, pagos=payments))
        page = page_of(clerk, upload(clerk, {"columns": "Zeta=Monto"}, pagos=payments))
    assert "«NADIE» no está en la tabla Agentes" in page
