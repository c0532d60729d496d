"""The users' pages, for an office administrator: a name, a role, and the ways back in."""

from typing import Any

from axes.attempts import get_cool_off_threshold
from axes.models import AccessAttempt
from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, QuerySet, Sum
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold import forms as unfold_forms
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldBooleanWidget

from peaje.accounts.devices import remove_devices
from peaje.accounts.users import ROLES, check_name, give_role, role_of, unlock
from peaje.web.kit.cells import badge


def role_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Role"),
        choices=[("", ""), *ROLES.items()],
        widget=UnfoldAdminSelectWidget,
        help_text=_(
            "A clerk loads and prepares. An approver also approves and issues what others prepared. "
            "An auditor only reads. An administrator is an approver who also manages users."
        ),
    )


class NewUserForm(unfold_forms.UserCreationForm):
    role = role_field()

    def clean_username(self) -> str:
        check_name(self.cleaned_data["username"])
        return super().clean_username()


class UserForm(unfold_forms.UserChangeForm):
    role = role_field()
    unlock = forms.BooleanField(
        label=_("Unlock"),
        required=False,
        widget=UnfoldBooleanWidget,
        help_text=_("Forgets the wrong passwords and codes, so that the user can try again at once."),
    )
    remove_devices = forms.BooleanField(
        label=_("Remove two-step verification"),
        required=False,
        widget=UnfoldBooleanWidget,
        help_text=_("For a lost phone. The user can then enrol another."),
    )

    # Set by the admin, for an agent's login and for one's own.
    keeps_role = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["role"] = role_of(self.instance)
        if self.keeps_role:
            self.fields["role"].disabled, self.fields["role"].required = True, False


class UserAdmin(auth_admin.UserAdmin, ModelAdmin):
    """The log knows people by name, so a user is never renamed or deleted, only made inactive."""

    actions = None
    add_form = NewUserForm
    change_list_template = "console/list.html"
    form = UserForm
    change_password_form = unfold_forms.AdminPasswordChangeForm
    add_fieldsets = ((None, {"fields": ("username", "role", "password1", "password2")}),)
    filter_horizontal = ()
    list_display = ("username", "first_name", "last_name", "role_name", "state", "has_authenticator", "last_login")
    list_filter = ("is_active",)

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return super().changelist_view(request, {"title": capfirst(self.opts.verbose_name_plural)})

    def get_fieldsets(self, request: HttpRequest, obj: User | None = None) -> Any:
        if obj is None:
            return self.add_fieldsets
        role = ["role"] if obj.is_staff else []
        return [
            (None, {"fields": ["username", *role, "is_active", "first_name", "last_name", "email"]}),
            (_("Access"), {"fields": ["password", "state", "unlock", "has_authenticator", "remove_devices"]}),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        own = ["is_active"] if obj == request.user else []
        return ["username", "state", "has_authenticator", *own] if obj else []

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change=change, **kwargs)
        form.keeps_role = obj is not None and (obj == request.user or not obj.is_staff)
        return form

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        recent = AccessAttempt.objects.filter(username=OuterRef("username"), attempt_time__gte=get_cool_off_threshold())
        by_address = recent.values("ip_address").annotate(failures=Sum("failures_since_start"))
        return User.objects.prefetch_related("groups").annotate(
            locked=Exists(by_address.filter(failures__gte=settings.AXES_FAILURE_LIMIT)),
            enrolled=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)),
        )

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if "role" in form.changed_data:
            give_role(form.instance, form.cleaned_data["role"])
        if form.cleaned_data.get("unlock"):
            unlock(form.instance)
        if form.cleaned_data.get("remove_devices"):
            remove_devices(form.instance)

    @admin.display(description=_("Role"))
    def role_name(self, user: User) -> str:
        return str(ROLES.get(role_of(user) or "", _("No role")) if user.is_staff else _("Agent"))

    @admin.display(description=_("state"))
    def state(self, user: Any) -> str:
        if not user.is_active:
            return badge(_("Inactive"))
        return badge(_("Locked out"), "bad") if user.locked else badge(_("Active"), "good")

    @admin.display(description=_("Two-step verification"), boolean=True)
    def has_authenticator(self, user: Any) -> bool:
        return user.enrolled

    def has_view_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return request.user.is_superuser

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return request.user.is_superuser

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.is_superuser

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False
