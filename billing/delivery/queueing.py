"""Deciding what to send. It follows from the documents and the accounts, so a crash after issuing loses no message."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.delivery.models import Delivery
from billing.delivery.queries import mail_is_set_up, overdue_debts, overdue_instalments, with_delivery
from billing.documents.models import Document
from billing.parameters import DEMONSTRATION
from billing.receivables.accounts import accounts_at
from settlement.jobs.queue import SCHEDULER
from settlement.protocol.in_force import regime_of
from settlement.protocol.parameters import Parameter
from settlement.register.columns import Wholes
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.refusal import Refusal

REMINDER_DAYS = Parameter(
    "reminder_days", Wholes(gettext_noop("days overdue at which a reminder goes out; 0 for none")), (3, 15, 30)
)
# Setting up e-mail, or restoring a backup, must not send years of old invoices.
RECENT = timedelta(days=7)


def queue_documents(now: datetime) -> None:
    if not mail_is_set_up():
        return
    recent = Document.objects.filter(recorded_at__gt=now - RECENT, stored_content__demonstration=False)
    waiting = with_delivery(recent).filter(delivery=None).order_by("position").values_list("number", "agent")
    snapshot = Snapshot.latest()
    deliveries = [
        delivery
        for number, agent in waiting
        for delivery in _to_agent(snapshot, agent, Delivery.Kind.DOCUMENT, number, "issued", SCHEDULER, now)
    ]
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=True)


def queue_reminders(now: datetime) -> None:
    """One for the latest step that each debt has reached, so a day without a scheduler only delays it."""
    snapshot = Snapshot.latest()
    day = regime_of(snapshot).calendar.local_day(now)
    if not mail_is_set_up() or DEMONSTRATION.on(snapshot, day):
        return
    steps, deliveries = [step for step in REMINDER_DAYS.on(snapshot, day) if step], list[Delivery]()
    for agent, account in accounts_at(snapshot).items():
        # A plan is reminded of anew for each instalment.
        late = [(debt, "") for debt in overdue_debts(account, day)]
        late += ((plan, f" after {plan.due}") for plan in overdue_instalments(account, day))
        for debt, which in late:
            if reached := [step for step in steps if step <= (day - debt.due).days]:
                occasion = f"day {max(reached)}{which}"
                deliveries += _to_agent(
                    snapshot, agent, Delivery.Kind.REMINDER, debt.reference, occasion, SCHEDULER, now
                )
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=True)


def queue_again(document: Document, now: datetime, *, actor: str) -> list[Delivery]:
    """To the agent's present addresses."""
    if not mail_is_set_up():
        raise Refusal(_("E-mail is not set up. An administrator must set PEAJE_EMAIL_URL and PEAJE_EMAIL_FROM."))
    # To the minute, so that a double click sends one message.
    occasion = f"{now:%Y-%m-%d %H:%M}"
    deliveries = list(
        _to_agent(Snapshot.latest(), document.agent, Delivery.Kind.DOCUMENT, document.number, occasion, actor, now)
    )
    if not deliveries[0].address:
        raise Refusal(deliveries[0].cause)
    return Delivery.objects.bulk_create(deliveries, ignore_conflicts=True)


def _to_agent(
    snapshot: Snapshot, agent: str, kind: str, reference: str, occasion: str, actor: str, now: datetime
) -> Iterator[Delivery]:
    addresses = require_agent(snapshot, agent).email
    for address in dict.fromkeys(addresses.split(", ") if addresses else [""]):
        delivery = Delivery(
            kind=kind, reference=reference, occasion=occasion, agent=agent, address=address, actor=actor, queued_at=now
        )
        delivery.due_at = now if address else None
        if not address:
            delivery.state = Delivery.State.FAILED
            delivery.cause = _("%(agent)s has no e-mail address.") % {"agent": agent}
        yield delivery
