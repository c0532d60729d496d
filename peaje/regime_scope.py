"""Each request and each task works under the regime in force: its clock, its names and its way with numbers."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from celery import Task
from django.db import Error
from django.http import HttpRequest, HttpResponseBase

from settlement.protocol.active import following
from settlement.protocol.in_force import regime_in_force

# The probes must answer with no database.
FOLLOWING_PATHS = ("/admin/", "/portal/", "/api/")


class RegimeMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with ExitStack() as scope:
            if request.path_info.startswith(FOLLOWING_PATHS):
                # The view meets the same failure, and answers it in its own format.
                with suppress(Error):
                    scope.enter_context(following(regime_in_force()))
            return self.get_response(request)


class RegimeTask(Task):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        with following(regime_in_force()):
            return self.run(*args, **kwargs)
