"""After the password: the pages that ask for a code or enrol an authenticator, and the gate that leads to them."""

from base64 import b32encode
from textwrap import wrap
from typing import Any, cast

import django_otp
import segno
from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.auth.models import User
from django.contrib.auth.views import RedirectURLMixin, redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_otp.models import Device
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key
from unfold.widgets import UnfoldAdminTextInputWidget

from peaje.accounts import devices
from tariffs.refusal import Refusal

# The key waits in the session, so that no other login with the same password is shown it.
PENDING_KEY = "pending_totp_key"


class SecondStepGate(MiddlewareMixin):
    """Staff who owe a code reach no view but its page, whichever form took their password."""

    def process_view(self, request: HttpRequest, *_view: Any) -> HttpResponse | None:
        user: Any = request.user
        if not user.is_staff or user.is_verified():
            return None
        owed = "code" if devices.has_authenticator(user) else "enrol" if settings.REQUIRE_TOTP else None
        asked = request.resolver_match and request.resolver_match.view_name
        if owed is None or asked in (f"second_step:{owed}", "admin:logout"):
            return None
        return redirect_to_login(request.get_full_path(), f"second_step:{owed}")


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=UnfoldAdminTextInputWidget({"autocomplete": "one-time-code", "autofocus": True}),
    )

    def clean_code(self) -> str:
        return "".join(self.cleaned_data["code"].lower().split())


class CodePage(RedirectURLMixin, FormView):
    form_class = CodeForm
    next_page = "admin:index"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def accept(self, code: str) -> HttpResponse:
        raise NotImplementedError

    def let_in(self, device: Device) -> None:
        self.request.session.cycle_key()
        django_otp.login(self.request, device)

    def form_valid(self, form: CodeForm) -> HttpResponse:
        try:
            return self.accept(form.cleaned_data["code"])
        except Refusal as refusal:
            form.add_error("code", str(refusal))
            return self.form_invalid(form)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        page = {"title": _("Two-step verification"), "next": self.get_success_url()}
        return admin.site.each_context(self.request) | super().get_context_data(**page, **context)


class GiveCode(CodePage):
    template_name = "staff/code.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not devices.has_authenticator(self.user):
            return redirect("second_step:enrol")
        return super().dispatch(request, *args, **kwargs)

    def accept(self, code: str) -> HttpResponse:
        self.let_in(devices.verify(self.user, code))
        return redirect(self.get_success_url())


class Enrol(CodePage):
    template_name = "staff/enrol.html"

    @property
    def key(self) -> str:
        return self.request.session.setdefault(PENDING_KEY, default_key())

    def accept(self, code: str) -> HttpResponse:
        device, codes = devices.enrol(self.user, self.key, code)
        del self.request.session[PENDING_KEY]
        self.let_in(device)
        # Shown in this very response, and never again.
        self.template_name = "staff/recovery_codes.html"
        return self.render_to_response(super().get_context_data(codes=codes))

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        device = TOTPDevice(user=self.user, key=self.key)
        enrolled = devices.has_authenticator(self.user)
        return super().get_context_data(
            qr=segno.make(device.config_url).svg_inline(scale=4, light="white"),
            secret=" ".join(wrap(b32encode(device.bin_key).decode(), 4)),
            enrolled=enrolled,
            codes_left=devices.recovery_codes_left(self.user),
            may_leave=enrolled or not settings.REQUIRE_TOTP,
            **context,
        )


app_name = "second_step"
urlpatterns = [
    path("code/", admin.site.admin_view(GiveCode.as_view()), name="code"),
    path("enrol/", admin.site.admin_view(Enrol.as_view()), name="enrol"),
]
