"""Limits on requests. They are counted in PostgreSQL, which all web processes share, so Redis plays no part."""

from datetime import timedelta
from math import ceil

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from billing.access.models import Token
from billing.access.request_counts import RequestCount

WINDOW = timedelta(minutes=1)
LONGEST_ADDRESS = 64

# One statement, so that two processes cannot both take the last place.
COUNT = """
    INSERT INTO billing_requestcount AS kept (key, started, count) VALUES (%(key)s, %(now)s, 1)
    ON CONFLICT (key) DO UPDATE SET
        started = CASE WHEN kept.started > %(expired)s THEN kept.started ELSE %(now)s END,
        count = CASE WHEN kept.started > %(expired)s THEN kept.count + 1 ELSE 1 END
    RETURNING started, count
"""


def count_request(token: Token) -> None:
    _count(f"token {token.pk}", settings.API_REQUESTS_PER_MINUTE)


def count_failure(request: Request) -> None:
    """A good token from the same address is still let in: agents may share an address, and no token can be guessed."""
    address = ascii(BaseThrottle().get_ident(request))[:LONGEST_ADDRESS]
    if _count(f"address {address}", settings.API_FAILURES_PER_MINUTE) == 1:
        RequestCount.objects.filter(started__lte=timezone.now() - WINDOW).delete()


def _count(key: str, limit: int) -> int:
    """A limit of zero is none."""
    if not limit:
        return 0
    now = timezone.now()
    with connection.cursor() as cursor:
        cursor.execute(COUNT, {"key": key, "now": now, "expired": now - WINDOW})
        started, count = cursor.fetchone()
    if count <= limit:
        return int(count)
    seconds = ceil((started + WINDOW - now).total_seconds())
    throttled = Throttled(detail=gettext("Too many requests. Try again in %(seconds)d s.") % {"seconds": seconds})
    throttled.wait = seconds  # type: ignore[attr-defined]
    raise throttled
