"""The agent's API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.access.models import Token
from billing.agents.tokens import LONGEST_NAME, create_own_token, own_token, own_tokens, revoke_own_token
from peaje.web.kit.cells import badge
from peaje.web.kit.page import Listing
from peaje.web.portal.frame import OnceForm, OnceView
from peaje.web.portal.sections import Action, Item, Items, Notice, Submit, url
from settlement.reports.report import shown


def _item(token: Token, *, linked: bool) -> Item:
    used = _("Last used on %(day)s") % {"day": shown(token.last_used_at)} if token.last_used_at else _("Never used")
    return Item(
        token.name or _("API token"),
        [f"{token.prefix}…", _("Created on %(day)s") % {"day": shown(token.created_at)}, used],
        url=url("revoke-token", token.pk) if linked and not token.revoked_at else "",
        badge=badge(_("Revoked")) if token.revoked_at else badge(_("Active"), "good"),
    )


class TokenForm(OnceForm):
    name = forms.CharField(
        label=gettext_lazy("Name"), max_length=LONGEST_NAME, help_text=gettext_lazy("What will use it.")
    )


class Tokens(OnceView):
    menu = "tokens"

    def form(self, data: Any) -> TokenForm:
        return TokenForm(data)

    def show(self, form: OnceForm) -> HttpResponse:
        leaf = self.leaf(own_tokens(self.agent).order_by(F("revoked_at").desc(nulls_first=True), "-pk"))
        items = [_item(token, linked=True) for token in leaf]
        note = _("Open a token to revoke it.") if any(item.url for item in items) else ""
        explanation = _("With a token, your own systems can do through the API what you do here.")
        sections = [
            Items("", items, _("You have no tokens."), note=note, leaf=leaf),
            Submit(form, _("Create a token"), explanation),
        ]
        return self.draw(_("API tokens"), sections, [Action(_("API documentation"), reverse("api:docs"))])

    def perform(self, **values: Any) -> HttpResponse:
        # Shown in this very response: a redirect would have to keep the secret in a cookie or the session.
        token, secret = create_own_token(self.agent, values["name"], actor=self.actor)
        example = f"curl -H 'Authorization: Bearer {secret}' {self.request.build_absolute_uri(reverse('api:invoices'))}"
        sections = [
            Notice(_("Keep this token: it cannot be shown again."), "warning"),
            Listing(_("API token"), secret),
            Listing(_("To try it"), example),
        ]
        return self.draw(token.name, sections, [Action(_("Continue"), url("tokens"), main=True)])

    def repeated(self) -> str:
        return _("That token was already created, and cannot be shown again. If you lost it, revoke it.")


class RevokeToken(OnceView):
    menu = "tokens"
    token: Token

    def find(self, **route: Any) -> None:
        self.token = own_token(self.agent, route["token"])

    def show(self, form: OnceForm) -> HttpResponse:
        asking = Submit(form, _("Revoke"), _("The token stops working at once, and cannot be restored."), url("tokens"))
        sections = [Items("", [_item(self.token, linked=False)]), *([] if self.token.revoked_at else [asking])]
        return self.draw(_("Revoke a token"), sections, up=Action(_("API tokens"), url("tokens")))

    def perform(self, **values: Any) -> HttpResponse:
        revoke_own_token(self.agent, self.token.pk)
        messages.success(self.request, _("The token is revoked."))
        return redirect(url("tokens"))
