"""Every admin route in the URL configuration, as each kind of visitor."""

import re
from contextlib import contextmanager
from itertools import product

from django.contrib import admin
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve
from django_otp.plugins.otp_totp.models import TOTPDevice

from peaje.web.kit.operations import all_operations
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.staff.permissions import permissions_of
from settlement.roles import Role
from tests.support.full_admin import first_key
from tests.support.full_admin import market as market
from tests.support.full_admin import network as network
from tests.support.staff import logged_in

LOGIN, LOGOUT = "/admin/login/", "/admin/logout/"
CODE, ENROL = "/admin/second-step/code/", "/admin/second-step/enrol/"
# Stated apart from the pages' own declarations, so that dropping one fails here.
APPROVERS_OWN = {
    *("ApproveTariff", "CarryRatesForward", "ApproveTrueUp", "IssueMonth", "ApproveProposal", "RejectProposal"),
    *("Refund", "SetOff", "ReturnGuarantee", "PayOwner", "ReversePayment", "RuleOnClaim", "ResolveClaim"),
    *("CorrectPayment", "WithdrawPayment", "CloseMonth", "ReopenMonth"),
    *("CorrectTariffReference", "CorrectTrueUpReference", "SetTariffAside", "SetTrueUpAside"),
}
OPERATIONS = {
    f"{model._meta.app_label}_{model._meta.model_name}_{operation.name}": operation
    for model, each in admin.site._registry.items()
    for operation in getattr(each, "operations", ())
}
ARGUMENTS = {"year": "2024", "month": "2024-07", "app_label": "billing", "url": "nothing/"}


def patterns(resolver, prefix="/"):
    for each in resolver.url_patterns:
        route = prefix + str(each.pattern).strip("^$")
        yield from patterns(each, route) if isinstance(each, URLResolver) else [route]


def admin_urls():
    keys = {"/admin/auth/user/": User.objects.first().pk}
    for model, each in admin.site._registry.items():
        if isinstance(each, ReadOnlyAdmin):
            keys[f"/admin/{model._meta.app_label}/{model._meta.model_name}/"] = first_key(model)

    def filled(route):
        key = next((key for prefix, key in keys.items() if route.startswith(prefix)), 1)
        values = {**ARGUMENTS, "object_id": key, "id": key}
        return re.sub(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>", lambda m: str(values.get(m[1] or m[2], 1)), route)

    urls = {filled(route) for route in patterns(get_resolver()) if route.startswith("/admin/")}
    return sorted(urls - {LOGIN, LOGOUT})


def operation_at(url):
    return OPERATIONS.get(resolve(url).url_name)


@contextmanager
def writes():
    """The tables written to meanwhile. Neither a visitor's own session nor the cache of pending notes is a change."""
    tables = set()

    def watch(execute, sql, *rest):
        tables.update(
            re.findall(r'^\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(?!django_session|billing_periodcheck)(\w+)', sql)
        )
        return execute(sql, *rest)

    with transaction.atomic(), connection.execute_wrapper(watch):
        yield tables
        transaction.set_rollback(True)


def turned_away(client, urls, to, methods=("POST",)):
    for url, method in product(urls, methods):
        response = client.generic(method, url)
        assert response.status_code == 302 and response.url.startswith(to), url


def test_each_visitor_reaches_only_what_is_theirs(db, market, settings, monkeypatch):
    agent = Client()
    agent.force_login(User.objects.create_user("agent"))
    urls = admin_urls()
    assert {operation_at(url).__name__ for url in urls if operation_at(url)} > APPROVERS_OWN
    for outsider in (Client(), agent):
        turned_away(outsider, urls, LOGIN, ("GET", "POST"))

    # Only who gets in is in question here, and drawing the pages would take most of the time.
    monkeypatch.setattr("django.template.response.SimpleTemplateResponse.rendered_content", "")
    monkeypatch.setattr(type(admin.site), "get_sidebar_list", lambda site, request: [])
    for role in Role:
        client = logged_in(role.value)
        for url in urls:
            operation = operation_at(url)
            with writes() as tables:
                statuses = [client.get(url).status_code, client.post(url, {"post": "yes"}).status_code]
            assert max(statuses) < 500, (role, url)
            if operation:
                is_approvers = operation.__name__ in APPROVERS_OWN or operation.role == Role.APPROVER
                allowed = role == Role.APPROVER or (role == Role.CLERK and not is_approvers)
                assert (statuses[0] != 403) if allowed else (statuses == [403, 403]), (role, url)
            else:
                assert not tables, (role, url)
                name = resolve(url).url_name or ""
                if name.startswith("auth_") or name.endswith(("_add", "_delete")):
                    assert statuses == [403, 403], (role, url)
                elif name == "settlement_job_yes":
                    # It is no page, and a yes to another's job has stored nothing.
                    assert statuses[0] == 403, role
                elif name.startswith(("settlement_", "billing_")):
                    assert statuses[0] != 403, (role, url)
                    # An empty form proves little, so the auditor's POST must not get as far as one.
                    if role == Role.AUDITOR and not name.endswith("_changelist"):
                        assert statuses[1] in (403, 405), url

    administrator = logged_in("administrator")
    settings.REQUIRE_TOTP = True
    turned_away(administrator, set(urls) - {ENROL}, ENROL)
    settings.REQUIRE_TOTP = False
    TOTPDevice.objects.create(user=User.objects.get(username="administrator"))
    turned_away(administrator, set(urls) - {CODE}, CODE)


def test_no_operation_shares_its_permission_with_a_lesser_role():
    for operation in all_operations():
        assert operation.permission not in permissions_of(Role.AUDITOR), operation
        assert (operation.permission in permissions_of(Role.CLERK)) == (operation.role == Role.CLERK), operation
