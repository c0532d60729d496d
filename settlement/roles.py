"""The roles of staff. A role is a group of that name; `peaje.web.staff.permissions` works out what it may do."""

from collections.abc import Callable

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from settlement.protocol.parameters import ParameterSet
from settlement.register.rows import Row

# Each puts rates in force, or issues documents, with no second person.
APPROVERS_TABLES = {"published_rates"}
APPROVERS_PARAMETERS = {"one_person_trial", "auto_issue"}


class Role(TextChoices):
    CLERK = "clerk", pgettext_lazy("role", "Clerk")
    APPROVER = "approver", pgettext_lazy("role", "Approver")
    AUDITOR = "auditor", pgettext_lazy("role", "Auditor")


def is_approver(user: AbstractBaseUser | AnonymousUser) -> bool:
    return isinstance(user, User) and (user.is_superuser or user.groups.filter(name=Role.APPROVER).exists())


def may_record(user: AbstractBaseUser | AnonymousUser, row: Row) -> bool:
    """Whether a user who may load or withdraw rows may do so with this one."""
    return _reserved_name(row) is None or is_approver(user)


def not_theirs_to_record(row: Row) -> str:
    """The cause to give when `may_record` says no."""
    return _("Only an approver may change %(name)s.") % {"name": _reserved_name(row)}


def forbidden_to(user: AbstractBaseUser | AnonymousUser) -> Callable[[Row], str | None]:
    """For a load or a form: the cause against each row, if there is one."""
    return lambda row: None if may_record(user, row) else not_theirs_to_record(row)


def _reserved_name(row: Row) -> str | None:
    if isinstance(row, ParameterSet) and row.name in APPROVERS_PARAMETERS:
        return row.name
    return row.table if row.table in APPROVERS_TABLES else None
