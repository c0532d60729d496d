from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from billing.access.models import Token
from billing.access.tokens import create_token, revoke_token
from peaje.web.kit.cells import badge, code_link, page_url
from peaje.web.kit.lists import values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Button, Facts, Listing, Page, fields
from peaje.web.kit.read_only import ReadOnlyAdmin
from settlement.register.models import Agent
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered


def agent_choices() -> list[tuple[str, str]]:
    agents = Snapshot.latest().rows(AgentRegistered)
    return [("", ""), *sorted((row.agent, f"{row.agent} · {row.name}") for row in agents)]


class TokenForm(forms.Form):
    agent = forms.ChoiceField(label=gettext_lazy("Agent"), widget=UnfoldAdminSelectWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["agent"].choices = agent_choices()  # type: ignore[attr-defined]


class CreateToken(OperationView):
    name = "create"
    title = gettext_lazy("Create a token")
    explanation = gettext_lazy("Whoever holds the token can read this agent's data, and act for it, through the API.")
    icon = "add"
    permission = "billing.add_token"
    form_class = TokenForm

    def perform(self, **values: Any) -> HttpResponse:
        # Shown in this very response: a redirect would have to keep the secret in a cookie or the session.
        page = Page(
            sections=[Listing(_("API token"), create_token(values["agent"], actor=self.actor))],
            warnings=[_("Keep this token: it cannot be shown again.")],
            buttons=[Button(_("Continue"), self.model_admin.list_url(self.request), "arrow_forward")],
        )
        return self.model_admin.render(self.request, _("New token for %(agent)s") % values, page)


class RevokeToken(OperationView):
    name = "revoke"
    title = gettext_lazy("Revoke")
    explanation = gettext_lazy("The token stops working at once, and cannot be restored.")
    icon = "block"
    permission = "billing.change_token"
    on_object = True

    @classmethod
    def applies_to(cls, target: Token) -> bool:
        return target.revoked_at is None

    def perform(self, **values: Any) -> HttpResponse:
        revoke_token(self.target)
        messages.success(self.request, _("The token is revoked."))
        return redirect(page_url(Token, "change", self.target.pk))


class TokenAdmin(ReadOnlyAdmin):
    list_display = ["prefix", "name", "agent", "system", "state", "actor", "created_at", "last_used_at"]
    list_filter = [values_filter("agent", gettext_lazy("agent"))]
    operations = [CreateToken, RevokeToken]
    ordering = ["-created_at"]
    search_fields = ["agent", "prefix", "actor"]

    @admin.display(description=gettext_lazy("state"), ordering="revoked_at")
    def state(self, token: Token) -> str:
        return badge(_("Revoked")) if token.revoked_at else badge(_("Active"), "good")

    def page(self, request: HttpRequest, obj: Token) -> Page:
        details = [
            (_("state"), self.state(obj)),
            (_("agent"), code_link(Agent, obj.agent) if obj.agent else None),
            *fields(obj, "system", "name", "prefix", "actor", "created_at", "last_used_at", "revoked_at"),
        ]
        return Page(sections=[Facts(_("Details"), details)])
