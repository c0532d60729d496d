"""DIS owes 59,760 on F-00000001 and GEN 169,520 on F-00000002."""

from playwright.sync_api import expect

from billing.ledger.reconciliation import reconcile
from tests.support.bank import books
from tests.support.browser import page as page
from tests.support.market import issue, load_small_market
from tests.support.staff import logged_in

STATEMENT = """:20:AGO
:25:0412345678
:28C:8
:60F:C240801USD1000,00
:61:240812C50000,00NTRFNONREF
:86:ACH F-00000001 JULIO
:61:240813C160000,00NTRFNONREF
:86:TRANSF GRUPO ISTMO
:61:240814C19000,00NTRFNONREF
:86:DEPOSITO VENTANILLA
:61:240815D12,50NCHGNONREF
:86:COMISION MANEJO
:62F:C240831USD229987,50
"""


def test_a_treasurer_goes_from_the_upload_to_a_reconciled_month(page, live_server):
    load_small_market("2024-08")
    issue("2024-07")
    page.context.add_cookies(
        [{"name": "sessionid", "value": logged_in("clerk").session.session_key, "url": live_server.url}]
    )

    def press(name, within=page):
        within.get_by_role("button", name=name).click()

    def choose(agent):
        page.fill("#agent", agent)
        press("Show its debts")

    page.goto("/admin/settlement/record/upload/")
    page.set_input_files("[type=file]", {"name": "agosto.sta", "mimeType": "text/plain", "buffer": STATEMENT.encode()})
    press("See the preview")
    expect(page.locator("tbody tr")).to_have_count(4)
    press("Confirm and record")
    press("Apply the certain lines (1)")

    page.locator("#line-2").get_by_role("link", name="Apply").click()
    choose("gen")
    page.get_by_label("Remember this payer").fill("GRUPO ISTMO")
    press("Apply")

    # 9,760 of DIS and 9,520 of GEN are left, and 280 of them were withheld.
    page.locator("#line-3").get_by_role("link", name="Apply").click()
    choose("DIS")
    choose("GEN")
    page.check("[name=pay-F-00000001]")
    page.check("[name=pay-F-00000002]")
    page.get_by_label("Tax withheld").fill("280")
    press("Apply")

    page.set_viewport_size({"width": 390, "height": 800})
    page.locator("#line-4 select").select_option(label="Bank fee")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    press("Classify")
    page.get_by_role("link", name="Reconciliation").click()
    expect(page.get_by_text("the bank and the books agree, and every line is applied")).to_be_visible()
    cash = {account: float(net) for account, net in books().items() if not account.startswith("income")}
    assert cash == {"bank": 228_987.5, "bank_fees": 12.5, "tax_withheld": 280} and reconcile().reconciled
    page.goto("/admin/billing/bankline/3/change/")
    page.goto("/admin/billing/bankline/")
