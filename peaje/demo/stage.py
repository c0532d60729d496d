"""What a demo runs on: an installation that holds nothing real, and Celery workers to wait for."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.access.models import Token
from billing.access.tokens import create_token, revoke_token
from peaje.accounts.devices import remove_devices
from peaje.accounts.users import ADMINISTRATOR, give_role, new_password
from peaje.web.portal.logins import create_login
from settlement.jobs.models import OPEN_STATES, Job
from settlement.jobs.queue import LOST_AFTER, submit, sweep
from settlement.log.models import LogEntry
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.roles import Role
from tariffs.refusal import Refusal

ACTOR = "demo"
STAFF_USER = "admin"
COLLEAGUES = {Role.CLERK: "facturador", Role.APPROVER: "aprobador"}
POLL_SECONDS = 0.05


def require_nothing_real() -> None:
    """Only an empty installation will do, or one whose log the demo began."""
    first = LogEntry.objects.order_by("position").first()
    if (first.actor != ACTOR) if first else User.objects.exists():
        raise Refusal(
            _(
                "This installation already holds data that is not the demo's, so the demo will not touch it. "
                "Unset PEAJE_HOME, or point it at an empty folder."
            )
        )


def require_no_other_demo(regime: str) -> None:
    held = regime_of(Snapshot.latest()).name
    if held != regime and LogEntry.objects.exists():
        raise Refusal(
            _(
                "This installation holds the demo of the regime %(held)s, so it cannot take that of %(asked)s. "
                "Unset PEAJE_HOME, or point it at an empty folder."
            )
            % {"held": held, "asked": regime}
        )


@dataclass(frozen=True)
class Stage:
    say: Callable[[str], None]
    # Refuses if the workers have died.
    check_workers: Callable[[], None]

    def run_job(self, kind: str, **arguments: Any) -> Job:
        job = submit(kind, actor=ACTOR, **arguments)
        self.say(str(job))
        return self._wait_for(job)

    def finish(self) -> None:
        """Wait for the jobs that others started, and for any that an interrupted run left."""
        self.say(_("Printing the PDFs"))
        sweep(timezone.now() + LOST_AFTER)
        for job in Job.objects.filter(state__in=OPEN_STATES):
            self._wait_for(job)

    def _wait_for(self, job: Job) -> Job:
        while job.is_open:
            self.check_workers()
            time.sleep(POLL_SECONDS)
            job.refresh_from_db()
        if job.state != Job.State.DONE:
            raise Refusal(job.outcome)
        return job


@dataclass(frozen=True)
class StaffLogin:
    role: str
    username: str
    password: str


@dataclass(frozen=True)
class Logins:
    # The administrator's.
    username: str
    password: str
    colleagues: tuple[StaffLogin, ...]
    agent: str
    token: str
    portal_username: str
    portal_password: str


def _staff_login(role: str, name: str) -> StaffLogin:
    user, _created = User.objects.update_or_create(username=name, defaults={"is_active": True})
    give_role(user, role)
    remove_devices(user)
    return StaffLogin(role, name, new_password(user))


def new_logins(agent: str) -> Logins:
    """Secrets are stored only as hashes, so each run makes new ones and retires those of the last."""
    password = _staff_login(ADMINISTRATOR, STAFF_USER).password
    colleagues = tuple(_staff_login(role.value, name) for role, name in COLLEAGUES.items())
    for token in Token.objects.filter(actor=ACTOR):
        revoke_token(token)
    return Logins(STAFF_USER, password, colleagues, agent, create_token(agent, actor=ACTOR), *_portal_login(agent))


def _portal_login(agent: str) -> tuple[str, str]:
    User.objects.filter(portal_login__actor=ACTOR).delete()
    login, password = create_login(agent, agent.lower(), actor=ACTOR, temporary=False)
    return str(login), password
