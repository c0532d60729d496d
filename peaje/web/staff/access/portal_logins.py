"""Staff give agents their logins."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from billing.access.logins import PortalLogin
from peaje.web.kit.cells import badge, code_link, link_to, page_url, verbatim
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, may_view
from peaje.web.portal.logins import create_login, disable_login, reset_login
from peaje.web.staff.access.tokens import agent_choices
from settlement.register.models import Agent
from settlement.reports.report import Report


def _state(login: PortalLogin) -> str:
    if not login.user.is_active:
        return badge(pgettext("login", "Disabled"))
    if login.password_is_temporary:
        return badge(_("Temporary password"), "warning")
    return badge(pgettext("login", "Active"), "good")


class LoginForm(forms.Form):
    agent = forms.ChoiceField(label=gettext_lazy("Agent"), choices=agent_choices, widget=UnfoldAdminSelectWidget)
    username = forms.CharField(
        label=gettext_lazy("User name"),
        help_text=gettext_lazy("One for each person. An e-mail address serves well."),
        widget=UnfoldAdminTextInputWidget,
    )


class PasswordOperation(OperationView):
    def show_once(self, login: PortalLogin, password: str) -> HttpResponse:
        """In this very response: a redirect would have to keep the password in a cookie or the session."""
        way_in = [
            (_("Address of the portal"), self.request.build_absolute_uri(reverse("portal:home"))),
            (_("User name"), str(login)),
            (_("Temporary password"), verbatim(password)),
        ]
        page = Page(
            sections=[Facts(login.agent, way_in)],
            warnings=[_("Hand this password over now: it cannot be shown again. Its owner must change it on entry.")],
            buttons=[Button(_("Continue"), self.model_admin.list_url(self.request), "arrow_forward")],
        )
        return self.model_admin.render(self.request, str(login), page)


class CreateLogin(PasswordOperation):
    name = "create"
    title = gettext_lazy("Create a portal login")
    explanation = gettext_lazy(
        "Whoever has the login sees this agent's data, acts in its name and creates tokens for it."
    )
    icon = "person_add"
    permission = "billing.add_portallogin"
    form_class = LoginForm

    def get_initial(self) -> dict[str, Any]:
        return {"agent": self.request.GET.get("agent")}

    def perform(self, **values: Any) -> HttpResponse:
        return self.show_once(*create_login(values["agent"], values["username"], actor=self.actor))


class ResetLogin(PasswordOperation):
    name = "reset"
    title = gettext_lazy("Reset the password")
    explanation = gettext_lazy("The present password and its sessions end at once. A disabled login is enabled again.")
    icon = "lock_reset"
    permission = "billing.change_portallogin"
    on_object = True

    def perform(self, **values: Any) -> HttpResponse:
        return self.show_once(self.target, reset_login(self.target))


class DisableLogin(OperationView):
    name = "disable"
    title = gettext_lazy("Disable")
    explanation = gettext_lazy("The login stops working at once. The agent's API tokens work until they are revoked.")
    icon = "block"
    permission = "billing.change_portallogin"
    on_object = True

    @classmethod
    def applies_to(cls, target: PortalLogin) -> bool:
        return target.user.is_active

    def perform(self, **values: Any) -> HttpResponse:
        disable_login(self.target)
        return self.done(_("The login is disabled."))


def create_login_button(request: HttpRequest, agent: str) -> list[Button]:
    button = Button(str(CreateLogin.title), page_url(PortalLogin, CreateLogin.name, agent=agent), CreateLogin.icon)
    return [button] if request.user.has_perm(CreateLogin.permission) else []


def agent_logins(request: HttpRequest, agent: str) -> list[Section]:
    if not may_view(request, PortalLogin):
        return []
    logins = PortalLogin.objects.filter(agent=agent).select_related("user").order_by("user__username")
    rows = [[link_to(PortalLogin, each.pk, each), _state(each), each.user.last_login] for each in logins]
    return [Table(Report(_("Portal logins"), [_("User name"), _("State"), _("Last entry")], rows))] if rows else []


class PortalLoginAdmin(ReadOnlyAdmin):
    list_filter = [values_filter("agent", gettext_lazy("agent"))]
    operations = [CreateLogin, DisableLogin, ResetLogin]
    ordering = ["agent", "user__username"]
    search_fields = ["agent", "user__username"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).select_related("user")

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [
            column(_("User name"), str, order="user__username"),
            "agent",
            column(_("State"), _state),
            column(_("Last entry"), lambda login: login.user.last_login, order="user__last_login"),
        ]

    def page(self, request: HttpRequest, obj: PortalLogin) -> Page:
        details = [
            (_("state"), _state(obj)),
            (_("agent"), code_link(Agent, obj.agent)),
            (_("Last entry"), obj.user.last_login),
            *fields(obj, "actor", "created_at"),
        ]
        return Page(sections=[Facts(_("Details"), details)])
