"""Middleware for every route: the Content-Security-Policy, and the size of a request."""

import sys
from typing import Any

from csp.middleware import CSPMiddleware, PolicyParts
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import TooManyFilesSent
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django.views import defaults

from billing.tax.authorisation import LARGEST_ANSWER
from peaje.security import POLICY_CHANGES_BY_PATH
from peaje.web.api.errors import NO_ROOM
from peaje.web.api.metering import MOST_BYTES
from settlement.files.readers.faults import LARGEST_FILE, MEGABYTE
from settlement.full_disk import full_disk

# A form's other fields, and the parts' headers.
AROUND_THE_FILES = MEGABYTE
LARGE_REQUESTS = {
    "admin:settlement_record_upload": LARGEST_FILE + AROUND_THE_FILES,
    "admin:billing_fiscaldocument_answer": LARGEST_ANSWER + AROUND_THE_FILES,
    "api:post-readings": MOST_BYTES,
}


class ContentPolicy(CSPMiddleware):
    def get_policy_parts(
        self, request: HttpRequest, response: HttpResponseBase, report_only: bool = False
    ) -> PolicyParts:
        parts = super().get_policy_parts(request, response, report_only)
        for prefix, changes in POLICY_CHANGES_BY_PATH.items():
            if request.path_info.startswith(prefix) and not report_only:
                parts.replace = changes
        return parts


class RequestSize(MiddlewareMixin):
    """It must come before the CSRF check, which would write anyone's files to disk to find its token.

    Django never reads past the declared length, so the header is all that needs checking.
    """

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        declared = request.META.get("CONTENT_LENGTH")
        if not declared and request.method in ("POST", "PUT") and "Transfer-Encoding" in request.headers:
            # Django would take its body for an empty one.
            return _refusal(request, 411, _("The request must give its size in a Content-Length header."))
        size, usual = _whole(declared), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if size <= usual:
            return None
        route = request.resolver_match.view_name if request.resolver_match else ""
        if size > (most := LARGE_REQUESTS.get(route, usual)):
            cause = _("The request is too large: this address takes up to %(megabytes)d MB.")
            return _refusal(request, 413, cause % {"megabytes": most // MEGABYTE})
        # The API checks its token before it reads.
        if route.startswith("admin:") and not request.user.is_staff:
            return redirect_to_login(request.get_full_path())
        return None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """In place of Django's bare page, which is in English and leads nowhere."""
    if not isinstance(exception, TooManyFilesSent):
        return _refusal(request, 400, _("The request could not be understood."))
    cause = _("Nothing was loaded: choose up to %(files)d files at a time.") % {
        "files": settings.DATA_UPLOAD_MAX_NUMBER_FILES
    }
    if request.resolver_match and request.resolver_match.namespace == "admin" and request.user.is_staff:
        messages.error(request, cause)
        return redirect(request.get_full_path())
    return _refusal(request, 400, cause)


def server_error(request: HttpRequest) -> HttpResponse:
    """A full disk is named. An upload meets it in the CSRF check, before any view could."""
    if full_disk(sys.exception()):
        return _refusal(request, 507, str(NO_ROOM))
    return defaults.server_error(request)


def _whole(declared: str | None) -> int:
    """As Django reads it."""
    try:
        return int(declared or 0)
    except ValueError:
        return 0


def _refusal(request: HttpRequest, status: int, cause: str) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=status)
    return render(request, "error.html", {"cause": cause}, status=status)
