"""The roles of staff. A role is a group of that name; `peaje.web.staff.permissions` works out what it may do."""

from collections.abc import Callable
from contextlib import suppress

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from settlement.four_eyes import ONE_PERSON_TRIAL
from settlement.protocol.parameters import ParameterSet
from settlement.register.columns import BadValue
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
    """Whether a user who may load rows may record this one."""
    return forbidden_to(user)(row) is None


def not_theirs_to_record(row: Row) -> str:
    """The cause to give when `may_record` says no."""
    return _only_an_administrator() if _sets_trial(row, to=True) else _only_an_approver(row)


def forbidden_to(user: AbstractBaseUser | AnonymousUser) -> Callable[[Row], str | None]:
    """For a load or a form: the cause against each row, if there is one."""
    return lambda row: _against_turning_on(user, _sets_trial(row, to=True)) or cause_against_changing(user, row)


def cause_against_withdrawing(user: AbstractBaseUser | AnonymousUser, row: Row) -> str | None:
    """Withdrawing a row that turns the trial off could bring back one that turns it on."""
    return cause_against_changing(user, row) or _against_turning_on(user, _sets_trial(row, to=False))


def cause_against_changing(user: AbstractBaseUser | AnonymousUser, row: Row) -> str | None:
    """Whatever its new value would be."""
    return None if _reserved_name(row) is None or is_approver(user) else _only_an_approver(row)


def _against_turning_on(user: AbstractBaseUser | AnonymousUser, turns_on: bool) -> str | None:
    return _only_an_administrator() if turns_on and not (isinstance(user, User) and user.is_superuser) else None


def _only_an_approver(row: Row) -> str:
    return _("Only an approver may change %(name)s.") % {"name": _reserved_name(row)}


def _only_an_administrator() -> str:
    return _("Only an administrator may do what could turn one_person_trial on.")


def _sets_trial(row: Row, *, to: bool) -> bool:
    if isinstance(row, ParameterSet) and row.name == ONE_PERSON_TRIAL.name:
        with suppress(BadValue):
            return bool(ONE_PERSON_TRIAL.column.parse(row.value)) == to
    return False


def _reserved_name(row: Row) -> str | None:
    if isinstance(row, ParameterSet) and row.name in APPROVERS_PARAMETERS:
        return row.name
    return row.table if row.table in APPROVERS_TABLES else None
