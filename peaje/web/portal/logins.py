"""Creating, resetting and disabling the logins of an agent."""

import secrets

from axes.utils import reset as forget_failed_logins
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from billing.access.logins import PortalLogin
from settlement.register.columns import quoted
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered, require_agent
from tariffs.refusal import Refusal


def login_of(user: AbstractBaseUser | AnonymousUser) -> PortalLogin | None:
    """Staff are never an agent, and a withdrawn agent has no portal."""
    if not isinstance(user, User) or not user.is_active or user.is_staff or user.is_superuser:
        return None
    agents = Record.objects.current().filter(table=AgentRegistered.table).values("subject")
    return PortalLogin.objects.filter(user=user, agent__in=agents).first()


def create_login(agent: str, username: str, *, actor: str, temporary: bool = True) -> tuple[PortalLogin, str]:
    """With its first password, which cannot be shown again."""
    require_agent(Snapshot.latest(), agent)
    user, password = User(username=User.normalize_username(username)), _new_password()
    user.set_password(password)
    taken = Refusal(_("The user name %(name)s is taken.") % {"name": quoted(user.username)})
    try:
        user.clean_fields()
    except ValidationError as error:
        raise Refusal(*error.messages) from None
    if User.objects.filter(username__iexact=user.username).exists():
        raise taken
    try:
        with transaction.atomic():
            user.save()
            login = PortalLogin.objects.create(user=user, agent=agent, actor=actor, password_is_temporary=temporary)
    except IntegrityError:
        raise taken from None
    return login, password


@transaction.atomic
def reset_login(login: PortalLogin) -> str:
    """A new temporary password. It ends the login's sessions, and enables it if it was disabled or locked out."""
    user, password = _agents_user(login), _new_password()
    user.set_password(password)
    user.is_active = login.password_is_temporary = True
    user.save(update_fields=["password", "is_active"])
    login.save(update_fields=["password_is_temporary"])
    forget_failed_logins(username=user.username)
    return password


@transaction.atomic
def disable_login(login: PortalLogin) -> None:
    user = _agents_user(login)
    user.set_unusable_password()
    user.is_active = False
    user.save(update_fields=["password", "is_active"])


def _agents_user(login: PortalLogin) -> User:
    """Otherwise whoever manages the portal's logins could take over a user who has since been made staff."""
    user = User.objects.select_for_update().get(pk=login.user_id)
    if user.is_staff or user.is_superuser:
        raise Refusal(_("%(name)s is now staff, and is managed under Users.") % {"name": quoted(user.username)})
    return user


def _new_password() -> str:
    return secrets.token_urlsafe(12)
