"""Every failure is JSON: `{"detail": SENTENCE}`."""

import logging
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from billing.agents.unseen import Unseen
from settlement.full_disk import full_disk
from tariffs.refusal import Refusal

# For those who are not to see the server's paths.
NO_ROOM = _("The server's disk is full. Tell its administrator, and try again later.")

logger = logging.getLogger(__name__)


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField(help_text=_("The cause, in the installation's language."))


def as_json(error: Exception, context: dict[str, Any]) -> Response:
    if (response := exception_handler(error, context)) is not None:
        return response
    if isinstance(error, Unseen):
        return Response({"detail": str(error)}, status.HTTP_404_NOT_FOUND)
    if isinstance(error, Refusal):
        return Response({"detail": str(error)}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, SuspiciousOperation):
        return Response({"detail": gettext("The request is malformed or too large.")}, status.HTTP_400_BAD_REQUEST)
    logger.error("The API could not answer %r", context["request"].path, exc_info=error)
    if full_disk(error):
        return Response({"detail": str(NO_ROOM)}, status.HTTP_507_INSUFFICIENT_STORAGE)
    return Response({"detail": gettext("The server failed. Try again later.")}, status.HTTP_500_INTERNAL_SERVER_ERROR)
