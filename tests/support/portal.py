"""Agents at the portal, on the small market."""

import re
from decimal import Decimal

from django.test import Client

from billing.access.logins import PortalLogin
from billing.access.models import Token
from billing.agents.tokens import create_own_token
from billing.claims.operations import file_claim
from billing.declarations.operations import request_peaks
from peaje.web.portal.logins import create_login
from tests.support.closed_year import calculate, load_year
from tests.support.collection import AUGUST, on, pay, read_demand
from tests.support.market import issue, load_tables

MARKUP = "<script>alert(1)</script>"


def agent_client(agent):
    client = Client()
    client.force_login(create_login(agent, f"user{PortalLogin.objects.count()}", actor="test", temporary=False)[0].user)
    return client


def filled(client, url, **values):
    """What a browser would send from that page's form."""
    return {"once": re.search(r'name="once" value="([^"]+)"', client.get(url).text)[1], **values}


def busy_market():
    """DIS has one of everything, with markup wherever a user can write. Gives the arguments of its routes.

    It paid 100.00 of July. A spike doubles its August, so its claim of 20,000.00 suspends payment.
    """
    load_year("2024-08")
    load_tables(agents=f"agent,name\nDIS,Distribuidora {MARKUP}")
    issue("2024-07")
    pay("2024-08-20", 100, reference=MARKUP)
    calculate(projected=True)
    read_demand("2024-08-10", 150_000)
    issue("2024-08")
    claim = file_claim(AUGUST, MARKUP, line=1, amount=Decimal(20_000), **on("2024-09-10"))
    request_peaks(2030, actor="test")
    create_own_token("DIS", MARKUP, actor="test")
    return {"number": AUGUST, "line": 1, "claim": claim.number, "year": 2024, "token": Token.objects.get().pk}
