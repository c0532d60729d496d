"""Logging in and out, and changing the password."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.forms import Form, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from peaje.web.portal.frame import PortalView
from peaje.web.portal.logins import login_of
from peaje.web.portal.sections import Notice, Submit, url


class LoginForm(auth_forms.AuthenticationForm):
    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        """The same error as for a wrong password, so that this page confirms no password of staff."""
        if not login_of(user):
            raise self.get_invalid_login_error()


class Login(auth_views.LoginView):
    form_class = LoginForm
    next_page = "portal:home"
    template_name = "portal/login.html"

    def get_redirect_url(self) -> str:
        """Only onwards into the portal."""
        wanted = super().get_redirect_url()
        return wanted if wanted.startswith(url("home")) else ""


class Logout(auth_views.LogoutView):
    next_page = "portal:login"

    def get_redirect_url(self) -> str:
        return ""


class PasswordForm(auth_forms.PasswordChangeForm):
    def clean(self) -> dict[str, Any] | None:
        if (old := self.cleaned_data.get("old_password")) and old == self.cleaned_data.get("new_password1"):
            self.add_error("new_password1", ValidationError(_("The new password must differ from the present one.")))
        return super().clean()


class ChangePassword(PortalView):
    opens_with_temporary_password = True

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(PasswordForm(self.login.user))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = PasswordForm(self.login.user, request.POST)
        if not form.is_valid():
            return self.show(form)
        with transaction.atomic():
            form.save(commit=False).save(update_fields=["password"])
            self.login.password_is_temporary = False
            self.login.save(update_fields=["password_is_temporary"])
        request.user = self.login.user
        update_session_auth_hash(request, self.login.user)
        messages.success(request, _("Your password is changed."))
        return redirect(url("home"))

    def show(self, form: Form) -> HttpResponse:
        first = Notice(_("Your password is temporary. Choose your own to continue."), "warning")
        notices = [first] if self.login.password_is_temporary else []
        return self.draw(_("Change the password"), [*notices, Submit(form, _("Change the password"))])
