"""Staff logins: their role, their password, and the ways back in."""

import secrets
from typing import Any

from axes.utils import reset
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from settlement.jobs.queue import SCHEDULER
from settlement.roles import Role
from tariffs.refusal import Refusal

# A superuser: an approver who also manages users.
ADMINISTRATOR = "administrator"
ROLES: dict[str, Any] = {role.value: role.label for role in Role}
ROLES[ADMINISTRATOR] = pgettext_lazy("role", "Administrator")


def create_groups(**_signal: Any) -> None:
    Group.objects.bulk_create([Group(name=name) for name in Role.values], ignore_conflicts=True)


def role_of(user: User) -> str | None:
    if user.is_superuser:
        return ADMINISTRATOR
    names = {group.name for group in user.groups.all()}
    return next((role.value for role in (Role.APPROVER, Role.CLERK, Role.AUDITOR) if role in names), None)


def check_name(name: str) -> None:
    if name == SCHEDULER:
        raise ValidationError(_("The log uses this name for the scheduler."))


def create_staff(name: str, role: str) -> User:
    """With no password yet."""
    user = User(username=name)
    user.set_unusable_password()
    try:
        user.full_clean()
        check_name(user.username)
    except ValidationError as error:
        raise Refusal(*error.messages) from None
    if other := User.objects.filter(username__iexact=user.username).first():
        raise Refusal(_("There is already a user named %(name)s.") % {"name": other.username})
    give_role(user, role)
    return user


@transaction.atomic
def give_role(user: User, role: str) -> None:
    """In place of whatever else the user was allowed."""
    user.is_staff, user.is_superuser = True, role == ADMINISTRATOR
    user.save()
    user.user_permissions.clear()
    user.groups.set([] if user.is_superuser else [Group.objects.get_or_create(name=role)[0]])


def new_password(user: User) -> str:
    """It ends the user's sessions, and any lock-out."""
    password = secrets.token_urlsafe(12)
    user.set_password(password)
    user.save()
    unlock(user)
    return password


def unlock(user: User) -> None:
    reset(username=user.username)
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).update(throttling_failure_count=0, throttling_failure_timestamp=None)
