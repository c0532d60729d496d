"""A clerk and an approver, in Chromium and in Spanish, from a file to an issued invoice, with a real worker."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from billing.documents.models import Document
from peaje.accounts.users import create_staff
from tests.support.browser import PATIENCE_MS
from tests.support.browser import page as page
from tests.support.market import WORKED
from tests.support.printed import pages_in
from tests.support.worked import EXPECTED

PASSWORD = "una contraseña larga"


@pytest.fixture
def spanish(settings, monkeypatch):
    settings.LANGUAGE_CODE = "es"
    monkeypatch.setenv("PEAJE_LANGUAGE", "es")
    expect.set_options(timeout=PATIENCE_MS)


def enter(page, name):
    page.context.clear_cookies()
    page.goto("/admin/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator(".console-steps").first).to_be_visible()


def next_step(page, label):
    page.goto("/admin/")
    page.locator(".console-next").get_by_role("link", name=label).click()


def follow(page, label):
    page.locator(".console").get_by_role("link", name=label).first.click()


def submit(page):
    page.locator(".console form[method=post] [type=submit]").first.click()


def test_from_upload_to_an_issued_invoice(spanish, worker, page):
    for name, role in (("carla", "clerk"), ("andres", "approver")):
        user = create_staff(name, role)
        user.set_password(PASSWORD)
        user.save()

    enter(page, "carla")
    next_step(page, "Cargar archivos")
    files = [path for path in (WORKED / "input").iterdir() if path.stem != "payments"]
    page.set_input_files("[type=file]", files)
    submit(page)
    page.get_by_role("button", name="Confirmar").click()
    expect(page.get_by_text("Lo que se registró")).to_be_visible()

    next_step(page, "Calcular")
    expect(page.locator("[name=year]")).to_have_value("2024")
    submit(page)
    follow(page, "Abrir la tarifa")
    expect(page.locator(".console").get_by_role("link", name="Aprobar")).to_have_count(0)

    enter(page, "andres")
    next_step(page, "Revisar")
    follow(page, "Aprobar")
    page.fill("[name=reference]", "AN-1")
    submit(page)
    expect(page.get_by_text("AN-1").first).to_be_visible()

    enter(page, "carla")
    next_step(page, "Preparar")
    submit(page)
    follow(page, "Revisar los borradores")
    expect(page.locator(".console").get_by_role("link", name="Emitir")).to_have_count(0)

    enter(page, "andres")
    next_step(page, "Revisar los borradores")
    follow(page, "Emitir")
    page.fill("[name=issued]", "05/08/2024")
    submit(page)
    expect(page.locator(".console-form")).to_contain_text("20/08/2024")
    # The worked case gives no tax id of the issuer, which is a doubt.
    page.check("[name=accepted]")
    submit(page)
    follow(page, "F-00000001")
    with page.expect_download() as download:
        follow(page, "Descargar PDF")

    invoice = Document.objects.get(number="F-00000001")
    total = Decimal(
        next(d["total"] for d in EXPECTED["documents"] if (d["agent"], d["month"]) == (invoice.agent, "2024-07"))
    )
    assert (invoice.actor, invoice.total) == ("andres", total)
    assert f"B/. {total:,}" in pages_in(download.value.path().read_bytes())[0]
