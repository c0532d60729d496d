"""Middleware that gives each request an id, a line in the log, and its place in the metrics."""

import logging
import re
import time
import uuid
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

from peaje import logs
from peaje.accounts.throttle import client_address
from peaje.metrics import count_request

REQUEST_ID = "X-Request-ID"
PROXYS_ID = re.compile(r"[A-Za-z0-9-]{8,64}")

logger = logging.getLogger("peaje.access")


class AccessLog:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        given = request.headers.get(REQUEST_ID, "")
        ids = {"request_id": given if PROXYS_ID.fullmatch(given) else uuid.uuid4().hex}
        vars(request)["log_ids"] = ids
        before, started = logs.ids.set(ids), time.monotonic()
        try:
            response = self.get_response(request)
            response[REQUEST_ID] = ids["request_id"]
            _record(request, response.status_code, time.monotonic() - started)
            return response
        finally:
            logs.ids.reset(before)


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    """Never the query, a header or the body."""
    route = request.resolver_match.view_name if request.resolver_match else "other"
    count_request(request.method or "", route, status, seconds)
    fields = {
        "method": request.method,
        "path": request.path,
        "route": route,
        "status": status,
        "milliseconds": round(seconds * 1000),
        "client": client_address(request),
    }
    logger.info("%s %s %d", request.method, request.path, status, extra={"fields": fields})
