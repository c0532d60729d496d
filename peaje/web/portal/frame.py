"""What every page of the portal does: it knows its agent, is never cached, and is drawn by one template."""

import hashlib
import secrets
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.paginator import Page as Leaf
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.decorators import method_decorator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views import View
from django.views.decorators.cache import never_cache

from billing.access.logins import PortalLogin, SentForm
from billing.agents.unseen import Unseen
from billing.declarations.extra import PEAK_DECLARATIONS
from peaje.web.kit.second_yes import SecondYes, as_answered
from peaje.web.portal.logins import login_of
from peaje.web.portal.sections import Action, Notice, url
from settlement.log.codec import to_bytes
from settlement.log.doubts import Doubted
from settlement.protocol.active import active_regime
from settlement.protocol.extras import has
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import Amount
from tariffs.refusal import Refusal

PER_PAGE = 25
MENU = {
    "home": gettext_lazy("Home"),
    "documents": gettext_lazy("Invoices"),
    "statement": gettext_lazy("Statement"),
    "claims": gettext_lazy("Claims"),
    "points": gettext_lazy("Readings"),
    "tariffs": gettext_lazy("Tariffs"),
    "true-ups": gettext_lazy("True-ups"),
    "peaks": gettext_lazy("Peak demand"),
    "tokens": "API",
}


@method_decorator(never_cache, "dispatch")
class PortalView(View):
    http_method_names = ["get", "head", "post"]
    # Its entry of the menu.
    menu: ClassVar[str] = ""
    opens_with_temporary_password: ClassVar[bool] = False

    login: PortalLogin

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not (login := login_of(request.user)):
            return redirect_to_login(request.get_full_path(), url("login"))
        self.login = login
        if login.password_is_temporary and not self.opens_with_temporary_password:
            return redirect(url("password"))
        try:
            if self.menu in MENU and not self.offers(self.menu):
                raise Unseen(_("What you asked for does not exist."))
            with as_answered(request):
                return super().dispatch(request, *args, **kwargs)
        except Unseen as unseen:
            return self.draw(_("Not found"), [Notice(str(unseen))], status=404)
        except Refusal as refusal:
            return self.draw(_("Not available"), [Notice(cause, "bad") for cause in refusal.causes], status=409)

    @property
    def agent(self) -> str:
        return self.login.agent

    @property
    def actor(self) -> str:
        return self.request.user.get_username()

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.latest()

    @cached_property
    def regime(self) -> Regime:
        return regime_of(self.snapshot)

    def offers(self, menu: str) -> bool:
        if menu == "peaks":
            return has(PEAK_DECLARATIONS)
        return menu != "true-ups" or bool(active_regime().true_up_charges)

    def money(self, amount: Any) -> Amount:
        return Amount(amount, self.regime.currency_symbol)

    def leaf(self, rows: QuerySet) -> Leaf:
        return Paginator(rows, PER_PAGE).get_page(self.request.GET.get("page"))

    def draw(
        self,
        title: str,
        sections: Sequence[object],
        actions: Sequence[Action] = (),
        *,
        up: Action | None = None,
        stacked: bool = False,
        status: int = 200,
    ) -> HttpResponse:
        """`stacked` keeps facts that are read in order from standing side by side."""
        menu = [Action(str(label), url(name), name == self.menu) for name, label in MENU.items() if self.offers(name)]
        context = {
            "holder": require_agent(self.snapshot, self.agent),
            "menu": [] if self.login.password_is_temporary else menu,
            **{"title": title, "sections": sections, "actions": actions, "up": up, "stacked": stacked},
        }
        return render(self.request, "portal/page.html", context, status=status)


class NotFound(PortalView):
    """The site's own page for this would lead to the admin."""

    def get(self, request: HttpRequest) -> HttpResponse:
        raise Unseen(_("What you asked for does not exist."))

    post = get


class OnceForm(forms.Form):
    once = forms.CharField(widget=forms.HiddenInput, initial=secrets.token_urlsafe)
    second_yes = SecondYes()


class OnceView(PortalView):
    """A form with an effect. A double click or a reload has none more; a form that was refused can be sent again."""

    def find(self, **route: Any) -> None:
        """Looks up what the address names, before anything else."""

    def form(self, data: Any) -> OnceForm:
        return OnceForm(data)

    def show(self, form: OnceForm) -> HttpResponse:
        raise NotImplementedError

    def perform(self, **values: Any) -> HttpResponse:
        raise NotImplementedError

    def repeated(self) -> str:
        return _("This form had already been received, so nothing more was done.")

    def get(self, request: HttpRequest, **route: Any) -> HttpResponse:
        self.find(**route)
        return self.show(self.form(None))

    def post(self, request: HttpRequest, **route: Any) -> HttpResponse:
        self.find(**route)
        form = self.form(request.POST)
        if form.is_valid():
            try:
                return self._perform_once(form.cleaned_data)
            except Doubted as doubted:
                form.second_yes = SecondYes(doubted.causes)
            except Refusal as refusal:
                for cause in refusal.causes:
                    form.add_error(None, cause)
        return self.show(form)

    @transaction.atomic
    def _perform_once(self, values: dict[str, Any]) -> HttpResponse:
        digest = hashlib.sha256(to_bytes([self.request.get_full_path(), values])).hexdigest()
        # Of two that race, the second waits here, on the unique index, for the first to commit.
        sent, is_new = SentForm.objects.get_or_create(login=self.login, digest=digest)
        if not is_new:
            messages.warning(self.request, self.repeated())
            return redirect(sent.led_to)
        response = self.perform(**{name: value for name, value in values.items() if name != "once"})
        sent.led_to = response.get("Location") or self.request.path
        sent.save()
        return response
