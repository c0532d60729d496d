from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Each of our proxies appends its caller to X-Forwarded-For. What comes before that, the caller wrote."""
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META.get("REMOTE_ADDR", "")]
    try:
        # PostgreSQL takes no zone, as in fe80::1%eth0.
        return str(ip_address(hops[-1 - settings.PROXIES].strip().partition("%")[0]))
    except (IndexError, ValueError):
        return request.META.get("REMOTE_ADDR")
