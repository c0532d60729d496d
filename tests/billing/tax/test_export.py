import io
import json
import zipfile
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from billing.documents import numbering
from billing.documents.content import Kind
from billing.documents.models import Document
from billing.invoicing.manual import cancellation, manual_note
from billing.tax import audit
from billing.tax.authorisation import authorise, authorise_from_answer
from billing.tax.export import export_documents, xml_of
from billing.tax.models import FiscalDocument
from billing.tax.queries import cufes_of
from peaje.web.kit.cells import page_url
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head, writing
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.api import Caller
from tests.support.collection import JULY
from tests.support.market import issue, load_small_market, load_tables
from tests.support.tax import answer, check_arithmetic, export, load_tax_settings, texts

DAY = date(2024, 8, 6)


@pytest.fixture
def bare(db):
    load_small_market()
    return issue("2024-07")["DIS"]


@pytest.fixture
def invoice(bare):
    load_tax_settings()
    return bare


def issued(content):
    with writing("test") as log:
        return numbering.issue(log, Snapshot.latest(), [content])[0]


def like(invoice, *amounts, **changes):
    """A document that no month would give so simply."""
    line = replace(invoice.content.lines[0], quantity=None, rate=None)
    lines = tuple(replace(line, amount=Decimal(a), income={"transmission": Decimal(a)}) for a in amounts)
    return issued(replace(invoice.content, lines=lines, month=invoice.month.shift(Document.objects.count()), **changes))


def cancelled(document):
    return issued(cancellation(Snapshot.latest(), document, DAY, "Wrong"))


def note(amount, corrects=None):
    return issued(manual_note(Snapshot.latest(), "DIS", Decimal(amount), "Agreed", "adjustment", corrects, DAY))


def shapes(document):
    files = [file for file in export(document) if file.document == document.number]
    for file in files:
        check_arithmetic(file)
        assert texts(file, "dCUFERef") == ([file.refers_to] if file.refers_to else [])
    assert sum(file.total for file in files) == document.total
    return [(f.type, f.total, f.refers_to and str(FiscalDocument.objects.get(pk=f.refers_to))) for f in files]


def test_an_invoice_says_who_what_and_when(invoice):
    (file,) = export(invoice)
    expected = {
        "dId": [file.cufe],
        "iAmb": ["1"],
        "dNroDF": ["0000000001"],
        "dPtoFacDF": ["002"],
        "dSucEm": ["0007"],
        "dFechaEm": ["2024-08-05T00:00:00-05:00"],
        "dFecItPlazo": ["2024-08-20T00:00:00-05:00"],
        "dCoordEm": ["8.950000,-79.531235"],
        "dRuc": ["999000000-2-9999", "999000002-2-9999"],
        "dCodUbi": ["8-8-1", "4-6-1"],
        "dNombRec": ["Distribuidora"],
        "dPrItem": ["29760.00", "25000.00", "5000.00"],
        "dVTot": ["59760.00"],
    }
    assert {name: texts(file, name) for name in expected} == expected
    assert texts(file, "dInfEmFE") == [f"Factura {JULY} · 2024-07"]


def test_each_sort_of_document_gets_its_types(invoice):
    july = f"{JULY} (01)"
    credit = note(-5, JULY)
    assert shapes(credit) == [("04", -5, july)]
    assert shapes(cancelled(credit)) == [("05", 5, july)]
    assert shapes(like(invoice, 3, -7, kind=Kind.CREDIT_NOTE, corrects=JULY)) == [("05", 3, july), ("04", -7, july)]

    mixed = like(invoice, 10, -4, 0, -1)
    own = f"{mixed} (01)"
    assert shapes(mixed) == [("01", 10, None), ("04", -5, own)]
    assert shapes(cancelled(mixed)) == [("05", 5, own), ("04", -10, own)]
    assert shapes(like(invoice, -4, 0)) == [("06", -4, None)]

    debit = note(8)
    assert shapes(debit) == [("07", 8, None)]
    assert shapes(note(1, debit.number)) == [("07", 1, None)]
    assert shapes(note(-2, debit.number)) == [("04", -2, f"{debit} (07)")]
    numbers = FiscalDocument.objects.filter(type="04").order_by("position").values_list("fiscal_number", flat=True)
    assert list(numbers) == [1, 2, 3, 4, 5]


def test_the_first_export_is_final(invoice):
    first = [(file.cufe, xml_of(file)) for file in export()]
    authorise(JULY, "123", DAY, actor="test")
    load_tables(parameters="name,value\ntax_branch,9")
    position = head()
    rebuild()
    assert [(file.cufe, xml_of(file)) for file in export()] == first
    assert (head(), verify().differences) == (position, [])
    assert [(each["cufe"], each["protocol"]) for each in cufes_of([JULY])[JULY]] == [(first[0][0], "123")]
    (listed,) = Caller.of("DIS").results(f"invoices/{JULY}/cufes/")
    assert (listed["cufe"], listed["protocol"], listed["authorised"]) == (first[0][0], "123", str(DAY))
    FiscalDocument.objects.filter(document=JULY).update(total=1, fiscal_number=5)
    assert verify().differences
    checks = (audit.fiscal_files_say_what_was_recorded, audit.fiscal_files_add_up_to_their_documents)
    found = " ".join(cause for check in (*checks, audit.fiscal_series_are_gapless) for cause in check())
    assert all(part in found for part in (f"{JULY}-01.xml does not", "do not add up", "reaches number 5"))


def test_what_is_missing_is_refused_by_name_and_nothing_is_kept(bare):
    with pytest.raises(Refusal) as refused:
        export()
    for name in ("tax_environment", "issuer_phone", "tax_id of DIS", "location_code of GEN"):
        assert name in str(refused.value)
    load_tax_settings()
    load_tables(agents="agent,name,tax_id,address\nGEN,Generadora,pendiente,Calle 1")
    with pytest.raises(Refusal, match="GEN: «pendiente» is not a tax id"):
        export()
    assert cufes_of([JULY]) == {JULY: []}


def test_a_trial_does_not_use_up_production_and_a_demonstration_never_gets_there(invoice):
    load_tables(parameters="name,value\ntax_environment,test")
    (trial,) = export(invoice)
    load_tables(parameters="name,value\ntax_environment,production")
    (real,) = export(invoice)
    assert [(texts(file, "iAmb"), file.fiscal_number) for file in (trial, real)] == [(["2"], 1), (["1"], 1)]
    assert [each["cufe"] for each in cufes_of([JULY])[JULY]] == [real.cufe]
    assert texts(export(like(invoice, 1, demonstration=True))[0], "iAmb") == ["2"]


def test_a_wrong_check_digit_warns_on_loading_and_on_export(invoice):
    agents = "agent,name,tax_id,address,email\nDIS,D,999000002-2-9999 DV 00,Calle 2,dis@example.com"
    (loaded,) = load_tables(agents=agents).warnings
    assert loaded.startswith("DIS: the check digit of 999000002-2-9999 should be")
    assert export_documents([invoice], actor="test").warnings == [loaded]


def test_users_text_stays_text_and_is_cut(invoice):
    name = "</dNombRec>&amp;]]>\uffff" + "ñ" * 200
    customer = replace(invoice.content.customer, name=name, email="a+b@x.example, c.d@example.com")
    (file,) = export(like(invoice, 1, customer=customer))
    assert texts(file, "dNombRec") == [name.replace("\uffff", " ")[:100]]
    assert texts(file, "dCorElectRec") == ["c.d@example.com"]
    with pytest.raises(Refusal, match="does not fit an electronic invoice"):
        export(like(invoice, 10**9))


def test_an_authorisation_is_recorded_once(invoice):
    (file,) = export(invoice)
    entity = b'<!DOCTYPE r [<!ENTITY e "1">]>' + answer(file.cufe, "&e;")
    for content, cause in (
        (b"", "not well-formed"),
        (b"<a/>", "exactly one"),
        (entity, "DOCTYPE"),
        (answer(file.cufe, ""), "9999 Un motivo"),
        (answer("FE1"), "No electronic invoice"),
        (answer(""), "holds no CUFE"),
        (answer(file.cufe, environment=2), "another CUFE or environment"),
        (answer(file.cufe, moment="ayer"), "cannot be read"),
        (answer(file.cufe, moment="2024-08-04"), "cannot be before"),
    ):
        with pytest.raises(Refusal, match=cause):
            authorise_from_answer(content, actor="test")
    with pytest.raises(Refusal, match="another CUFE"):
        authorise_from_answer(answer("FE1"), actor="test", name=JULY)
    done = authorise_from_answer(answer(file.cufe), actor="test")
    # 02:30 UTC on the 7th is still the 6th in Panama.
    assert (done.protocol, done.authorised) == ("20240000000123", DAY)
    position = head()
    authorise(file.cufe, "20240000000123", DAY, actor="test")
    with pytest.raises(Refusal, match="already authorised"):
        authorise(file.cufe, "5", DAY, actor="test")
    assert head() == position


def test_the_command(invoice, tmp_path, capsys):
    def run(*arguments):
        call_command("tax", *map(str, arguments), "--json")
        return json.loads(capsys.readouterr().out)

    other = tmp_path / "other.xsd"
    other.write_text('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="other"/></schema>')
    for path, cause in ((other, "does not fit the schema"), (tmp_path / "none.xsd", "cannot be used as a schema")):
        with pytest.raises(SystemExit):
            run("export", "--all", "--to", tmp_path, "--schema", path)
        assert cause in capsys.readouterr().err
    with pytest.raises(SystemExit):
        run("export", "--all", "--to", other)
    assert "is not a folder" in capsys.readouterr().err
    assert run("export", "--all", "--dry-run")["checked"] == 2
    assert run("list")["files"] == []

    first, second = run("export", "--month", "2024-07", "--to", tmp_path)["files"]
    assert first["cufe"] in (tmp_path / f"{JULY}-01.xml").read_text(encoding="utf-8")
    run("authorise", JULY, "--protocol", "77", "--date", DAY)
    assert run("list", "--pending")["files"] == [second]
    (tmp_path / "answer.xml").write_bytes(answer(second["cufe"]))
    assert run("authorise", "--answer", tmp_path / "answer.xml")["files"][0]["authorised"] == "2024-08-06"


def test_the_pages(invoice, admin_client):
    page = admin_client.post(page_url(Document, "export", JULY), follow=True).text
    file = FiscalDocument.objects.get()
    assert page_url(FiscalDocument, "xml", file.pk) in page
    assert admin_client.get(page_url(FiscalDocument, "xml", file.pk)).getvalue() == xml_of(file)

    address = page_url(FiscalDocument, "zip", month="2024-07")
    assert address in admin_client.post(page_url(FiscalDocument, "export"), {"month": "2024-07"}, follow=True).text
    archive = zipfile.ZipFile(io.BytesIO(admin_client.get(address).getvalue()))
    assert archive.namelist() == [f"{JULY}-01.xml", "F-00000002-01.xml"]
    assert archive.read(f"{JULY}-01.xml") == xml_of(file)
    assert "Nothing of that month" in admin_client.get(page_url(FiscalDocument, "zip", month="\0"), follow=True).text

    admin_client.post(page_url(FiscalDocument, "authorise", file.pk), {"protocol": "77", "day": "2024-08-06"})
    other = FiscalDocument.objects.get(protocol=None)
    assert "multipart/form-data" in admin_client.get(page_url(FiscalDocument, "answer")).text
    admin_client.post(page_url(FiscalDocument, "answer"), {"answer": SimpleUploadedFile("a.xml", answer(other.cufe))})
    assert set(FiscalDocument.objects.values_list("protocol", flat=True)) == {"77", "20240000000123"}
