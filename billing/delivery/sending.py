"""Handing queued messages to the mail server."""

import logging
import smtplib
from datetime import datetime, timedelta
from uuid import UUID

from django.db import InterfaceError, OperationalError

from billing.delivery.messages import message_for
from billing.delivery.models import Delivery
from billing.delivery.queries import mail_is_set_up
from settlement.jobs.locks import claim
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot

# About four and a half days in all, as RFC 5321 (4.5.4.1) asks of a sender.
WAITS = [timedelta(minutes=minutes) for minutes in (2, 10, 30, 120, 480, 1440, 1440, 1440, 1440)]
SENDER = UUID(bytes=b"peaje mail queue")

logger = logging.getLogger(__name__)


def send_due(now: datetime) -> None:
    """Any number of workers may call this at once. One sends, so that a slow server cannot hold them all."""
    if not mail_is_set_up():
        return
    due = Delivery.objects.filter(state=Delivery.State.QUEUED, due_at__lte=now)
    with claim(SENDER) as claimed:
        for key in list(due.order_by("due_at", "reference").values_list("pk", flat=True)) if claimed else []:
            if (delivery := due.filter(pk=key).first()) and not _attempt(delivery, now):
                return


def _attempt(delivery: Delivery, now: datetime) -> bool:
    """Gives whether to go on. A server that does not answer would hold a worker for each message in turn."""
    # Stored first, so that a message that kills its worker is not tried every minute.
    delivery.due_at = now + WAITS[min(delivery.attempts, len(WAITS) - 1)]
    delivery.attempts += 1
    delivery.save()
    answers = True
    try:
        message = message_for(delivery, regime_of(Snapshot.latest()).calendar.local_day(now))
        if message:
            message.send()
            delivery.sent_at = now
        delivery.state, delivery.cause = Delivery.State.SENT if message else Delivery.State.DROPPED, ""
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        logger.warning("Delivery %s failed.", delivery.pk, exc_info=not isinstance(error, OSError))
        code, delivery.cause = _reply(error)
        answers = code is not None or not isinstance(error, OSError)
        if (code or 0) >= 500 or delivery.attempts > len(WAITS):
            delivery.state = Delivery.State.FAILED
    if delivery.state != Delivery.State.QUEUED:
        delivery.due_at = None
    delivery.save()
    return answers


def _reply(error: Exception) -> tuple[int | None, str]:
    """The server's code if it is about this message. A wrong password or sender can be mended, and is retried."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, text),) = error.recipients.values()
    elif isinstance(error, smtplib.SMTPDataError):
        code, text = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        return None, _printable(f"{type(error).__name__}: {error}")
    return code, _printable(f"{code} {text.decode(errors='replace')}")


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text[:500])
