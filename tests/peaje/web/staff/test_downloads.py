"""Lists, tables and statements as files, held to the pages that offer them."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from html import unescape
from io import BytesIO

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from billing.models import AgentAccount, DailyInterest, Document, Draft, Posting
from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import current_day
from peaje.web.kit.sheets import list_report
from settlement.models import Agent
from tests.support.api import Caller
from tests.support.full_admin import MARKUP
from tests.support.full_admin import market as market
from tests.support.full_admin import network as network
from tests.support.printed import pages_in
from tests.support.staff import logged_in, staff


def sheet(response):
    return list(load_workbook(BytesIO(response.getvalue())).worksheets[0].values)


def rows_on(page):
    body = page.text.partition('id="result_list"')[2].partition("</table>")[0]
    rows = (re.findall(r'<t[dh][^>]* class="[^"]*field-[^>]*>(.*?)</t[dh]>', row, re.S) for row in body.split("<tr"))
    return [[" ".join(unescape(re.sub("<[^>]*>", "", cell)).split()) for cell in row] for row in rows if row]


def agrees(value, text):
    if isinstance(value, datetime):
        return text in (f"{value:%d/%m/%Y}", f"{value:%d/%m/%Y %H:%M}")
    if isinstance(value, int | float):
        return float(text.split()[-1].replace(",", "")) == value
    if value in ("Yes", "No"):
        return True  # the page may draw an icon
    return text in ("", "-") if value is None else " ".join(value.split()) == text and not text.startswith("B/. ")


def queries_for(listed, rows):
    listed.queryset = rows
    with CaptureQueriesContext(connection) as queries:
        list_report(listed, "")
    return len(queries)


def test_every_list_downloads_as_its_page_shows_it(db, market, monkeypatch):
    client, outsider, faults = logged_in("administrator"), staff(), []
    for model, each in admin.site._registry.items():
        if model is Draft:  # it has no list of its own
            continue
        url = page_url(model, "changelist")
        monkeypatch.setattr(each, "list_per_page", 3)
        page = client.get(url)
        assert page.text.count('href="?_workbook=list"') == 1, url
        _headers, *rows = sheet(client.get(url, {"_workbook": "list"}))
        listed, shown = page.context["cl"], rows_on(page)
        assert len(rows) == listed.result_count and len(shown) == min(len(rows), 3), url
        for row, texts in zip(rows, shown, strict=False):
            faults += [(url, *pair) for pair in zip(row, texts, strict=True) if not agrees(*pair)]
        whole = listed.queryset
        if queries_for(listed, whole.all()) > queries_for(listed, whole[:1]):
            faults.append((url, "a query for each row"))
        assert outsider.get(url, {"_workbook": "list"}).status_code == 403, url
    assert not faults

    agents = page_url(Agent, "changelist")
    assert [row[:2] for row in sheet(client.get(agents, {"_workbook": "list", "q": "GEN"}))[1:]] == [("GEN", MARKUP)]
    up, down = (sheet(client.get(agents, {"_workbook": "list", "o": order}))[1:] for order in ("1", "-1"))
    assert up == down[::-1] != down
    assert User.objects.get(username="ana").password not in str(sheet(client.get("/admin/auth/user/?_workbook=list")))

    monkeypatch.setattr("settlement.reports.workbook.MOST_ROWS", 6)
    assert "Narrow it with a filter" in client.get(page_url(Posting, "changelist", _workbook="list"), follow=True).text


def test_tables_and_statements_download(db, market, monkeypatch, tmp_path):
    client = logged_in("auditor")
    monkeypatch.setattr("peaje.web.staff.month.documents.DOCUMENTS_ON_AGENT_PAGE", 1)
    odd = f"../{MARKUP}?"
    page = client.get(page_url(Agent, "find", code=odd), follow=True)
    url = page.request["PATH_INFO"]
    tables = [sheet(client.get(url + link)) for link in re.findall(r'href="(\?_workbook=\w+)"', page.text)]
    documents = next(rows for rows in tables if rows[0][0] == "Invoices and notes")
    assert sorted((row[2], row[6]) for row in documents[-2:]) == [(odd, -10), (odd, 10)]
    assert "no longer on this page" in client.get(url, {"_workbook": "gone"}, follow=True).text

    key = admin.site.get_model_admin(AgentAccount).get_queryset(None).get(subject="GEN").pk
    invoice = Document.objects.get(agent="GEN")
    stated = sheet(client.get(page_url(AgentAccount, "workbook", key, as_of=invoice.issued)))
    assert (stated[-1][2], stated[-1][-1]) == (invoice.number, float(invoice.total))
    pdfs = [page_url(AgentAccount, name, key) for name in ("pdf", "confirmation")]
    for url in [*pdfs, page_url(AgentAccount, "ageing_pdf"), page_url(DailyInterest, "pdf")]:
        assert client.get(url).getvalue().startswith(b"%PDF"), url
    letter = client.get(page_url(AgentAccount, "confirmation", key, as_of="2024-08-31")).getvalue()
    text = " ".join(" ".join(pages_in(letter)).split())
    # The payment of 20 August was reversed only later.
    owed = f"{invoice.total - Decimal('1234.50'):,}"
    assert f"{owed} as of 31/08/2024" in text and f"20/08/2024 {owed} Total {owed}" in text
    ahead = client.get(page_url(AgentAccount, "confirmation", key, as_of=current_day() + timedelta(2)), follow=True)
    assert "still to come" in ahead.text
    api = Caller.of("GEN")
    assert sheet(api.get(f"statement/xlsx/?as_of={invoice.issued}")) == stated
    assert owed in " ".join(pages_in(api.get("statement/pdf/?as_of=2024-08-31").content))
    assert client.get(page_url(AgentAccount, "pdf", key, as_of="30/02/2024")).status_code == 302

    for command, first in ((["statement", "GEN"], "date"), (["ageing"], "agent"), (["interest"], "agent")):
        folder = tmp_path / command[0]
        with pytest.raises((SystemExit, CommandError)):
            call_command(*command, "--export", folder / "rows.csv", "--pdf", folder / "paper.doc")
        assert not folder.exists()
        call_command(*command, "--export", folder / "rows.csv", "--pdf", folder / "paper.pdf")
        assert (folder / "rows.csv").read_text("utf-8-sig").startswith(f"{first},")
        assert (folder / "paper.pdf").read_bytes().startswith(b"%PDF")
