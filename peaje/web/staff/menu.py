"""The admin's menu."""

from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from peaje.web.staff.year.distributors import DISTRIBUTORS
from settlement.protocol.extras import has


def _list_of(
    model: str, title: Any, icon: str, page: str = "changelist", *, but: str = "", whole: bool = False
) -> dict[str, Any]:
    """`but` lists pages under the model's address with entries of their own. With `whole`, one stands for them all."""
    app, name = model.split(".")

    def may_view(request: HttpRequest) -> bool:
        return bool(admin.site.get_model_admin(apps.get_model(app, name)).has_view_permission(request))

    def active(request: HttpRequest) -> bool:
        shown = (request.resolver_match and request.resolver_match.url_name) or ""
        return shown.startswith(f"{app}_{name}_") and not shown.endswith(tuple(f"_{each}" for each in but.split()))

    entry = {"title": title, "icon": icon, "link": reverse_lazy(f"admin:{app}_{name}_{page}"), "permission": may_view}
    return entry | {"active": active} if but or whole else entry


def _may_study_distributors(request: HttpRequest) -> bool:
    return has(DISTRIBUTORS) and request.user.has_perm("settlement.add_tariffrun")


def _may_load(request: HttpRequest) -> bool:
    return request.user.has_perm("settlement.add_record")


# In the order of the work. All but the month's are folded until used, so that it fits a laptop's screen.
NAVIGATION = [
    {
        "items": [
            {"title": _("Home"), "icon": "home", "link": reverse_lazy("admin:index")},
            _list_of("settlement.record", _("Load files"), "upload_file", "upload") | {"permission": _may_load},
        ],
    },
    {
        "title": _("The month"),
        "items": [
            _list_of("settlement.point", _("Calendar of readings"), "calendar_month", "calendar"),
            _list_of("settlement.finding", _("Findings"), "troubleshoot"),
            _list_of("billing.draftrun", _("Billing runs"), "edit_note"),
            _list_of("billing.document", _("Invoices and notes"), "receipt_long"),
            _list_of("billing.proposal", _("Proposed notes"), "approval"),
            _list_of("billing.fiscaldocument", _("Electronic invoices"), "verified"),
            _list_of("billing.delivery", _("E-mail"), "mail"),
            _list_of("billing.monthclose", _("Closes"), "lock"),
        ],
    },
    {
        "title": _("Collection"),
        "collapsible": True,
        "items": [
            _list_of("billing.bankline", _("Bank"), "account_balance", "open", whole=True),
            _list_of("billing.payment", _("Payments"), "payments"),
            _list_of("billing.agentaccount", _("Statements"), "account_balance_wallet", but="ageing guarantees"),
            _list_of("billing.agentaccount", _("Ageing"), "hourglass_bottom", "ageing"),
            _list_of("billing.paymentplan", _("Payment plans"), "event_repeat"),
            _list_of("billing.agentaccount", _("Guarantees"), "shield", "guarantees"),
            _list_of("billing.dailyinterest", _("Late interest"), "percent"),
            _list_of("billing.claim", _("Claims"), "gavel"),
            _list_of("billing.writeoff", _("Write-offs"), "money_off"),
            _list_of("billing.succession", _("Successions"), "move_down"),
        ],
    },
    {
        "title": _("The year"),
        "collapsible": True,
        "items": [
            _list_of("billing.peakrequest", _("Peak declarations"), "stacked_line_chart"),
            _list_of("settlement.planrun", _("Dispatch plans"), "water"),
            _list_of("settlement.tariffrun", _("Tariffs"), "price_change", but="distributors"),
            _list_of("settlement.trueuprun", _("True-ups"), "balance"),
            _list_of("settlement.tariffrun", _("Distributors"), "calculate", "distributors")
            | {"permission": _may_study_distributors},
        ],
    },
    {
        "title": _("Reports"),
        "collapsible": True,
        "items": [
            _list_of("billing.posting", _("Revenue"), "bar_chart", "revenue"),
            _list_of("billing.posting", _("Collections"), "savings", "collections"),
            _list_of("billing.posting", _("Exposure"), "shield", "guarantees"),
            _list_of("billing.posting", _("For the regulator"), "summarize", "regulator"),
        ],
    },
    {
        "title": _("Market"),
        "collapsible": True,
        "items": [
            _list_of("settlement.agent", _("Agents"), "apartment"),
            _list_of("settlement.point", _("Points"), "electric_meter", but="calendar"),
            _list_of("settlement.record", _("Input rows"), "table_rows", but="upload"),
        ],
    },
    {
        "title": _("Audit"),
        "collapsible": True,
        "items": [
            _list_of("billing.posting", _("Ledger"), "menu_book", but="revenue collections guarantees regulator"),
            _list_of("settlement.job", _("Jobs"), "pending_actions"),
            _list_of("settlement.logentry", _("Events"), "history"),
        ],
    },
    {
        "title": _("Access"),
        "collapsible": True,
        "items": [
            _list_of("billing.portallogin", _("Portal logins"), "badge"),
            _list_of("billing.token", _("API tokens"), "key"),
            _list_of("auth.user", _("Users"), "person"),
        ],
    },
]


def navigation(request: HttpRequest) -> list[Any]:
    return NAVIGATION
