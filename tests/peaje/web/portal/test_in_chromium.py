from decimal import Decimal

from billing.claims.models import Claim
from peaje.web.portal.logins import create_login
from tests.support.browser import page as page
from tests.support.collection import JULY
from tests.support.market import issue, load_small_market


def test_an_agent_goes_from_login_to_a_filed_claim_on_a_phone(page, settings):
    settings.LANGUAGE_CODE = "es"
    load_small_market()
    issue("2024-07")
    _login, password = create_login("DIS", "ana", actor="test")
    page.set_viewport_size({"width": 375, "height": 740})

    def press(role, name):
        with page.expect_navigation():
            page.get_by_role(role, name=name).first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, page.url
        return " ".join(page.locator("main").inner_text().split())

    page.goto("/portal/")
    page.get_by_label("Nombre de usuario").fill("ana")
    page.get_by_label("Contraseña").fill(password)
    assert "Su contraseña es temporal" in press("button", "Entrar")
    for field, text in zip(page.locator("[type=password]").all(), [password, *["una frase propia"] * 2], strict=True):
        field.fill(text)
    assert "Saldo B/. 59,760.00" in press("button", "Cambiar la contraseña")

    press("link", "Última factura")
    with page.expect_download() as download:
        page.get_by_role("link", name="Descargar PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    assert "B/. 25,000.00" in press("link", "50,000 kW")

    press("link", "Reclamar esta línea")
    page.get_by_label("Monto").fill("5,000.00")
    page.get_by_label("Motivo").fill("Declaramos 40 MW, no 50.")
    text = press("button", "Presentar el reclamo")
    assert "Su reclamo quedó presentado" in text and "El pago no está suspendido" in text
    claim = Claim.objects.get()
    assert (claim.document, claim.history.filed.line, claim.amount, claim.actor) == (JULY, 2, Decimal(5000), "ana")
