"""Where a metering system posts readings."""

import csv
import io
import re
from decimal import Decimal
from typing import Annotated, Literal

import msgspec
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers, status
from rest_framework.exceptions import PermissionDenied, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response

from billing.access.models import Token
from peaje.web.api.agent_view import TokenView
from peaje.web.api.inputs import media_type_of
from peaje.web.api.routes import route
from peaje.web.api.shape import Shape
from settlement.files.options import VALUES, LoadOptions
from settlement.files.readers import Upload
from settlement.intake.submissions import KeyReused, submit_readings
from settlement.metering.models import INTERVALS
from tariffs.refusal import Refusal

KEY_PATTERN = r"^[!-~]{1,200}$"
MOST_BYTES = 200 * 1024 * 1024


class Reading(msgspec.Struct, forbid_unknown_fields=True):
    point: str
    start: str
    kwh: Decimal


class Batch(msgspec.Struct, forbid_unknown_fields=True):
    readings: Annotated[list[Reading], msgspec.Meta(min_length=1)]
    interval: Literal[5, 15, 30, 60] | None = None


class ReadingSerializer(serializers.Serializer):
    point = serializers.CharField()
    start = serializers.CharField(help_text=_("`2024-07-01 00:15`, local time unless it has an offset."))
    kwh = serializers.DecimalField(None, None)


class BatchSerializer(serializers.Serializer):
    readings = ReadingSerializer(many=True, allow_empty=False)
    interval = serializers.ChoiceField(INTERVALS, required=False, allow_null=True, help_text=_("Minutes."))


class ReceiptSerializer(Shape):
    new = serializers.IntegerField()
    corrected = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class MeteringView(TokenView):
    def check_token(self, token: Token) -> None:
        if token.system is None:
            raise PermissionDenied(gettext("Only a metering system's token can post readings."))


@route(
    summary=_("Post readings (metering systems only)"),
    description=_("All or nothing. Repeating a request with its key stores nothing, and gives the first answer."),
    parameters=[
        OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER, required=True, pattern=KEY_PATTERN),
        OpenApiParameter("interval", int, enum=INTERVALS, description=_("Minutes, where the stamps do not show it.")),
        OpenApiParameter("values", str, enum=VALUES, description=_("With register, the values are running totals.")),
    ],
    request={"application/json": BatchSerializer, "text/csv": OpenApiTypes.STR},
    responses={
        200: (ReceiptSerializer, _("A repeat of an earlier request.")),
        201: (ReceiptSerializer, _("Stored.")),
        400: _("Nothing was stored, and the key is still free."),
        409: _("The key was used for other content."),
        415: _("The body is neither JSON nor CSV."),
    },
)
def post_readings(view: TokenView) -> Response:
    key = view.request.headers.get("Idempotency-Key", "")
    if not re.fullmatch(KEY_PATTERN, key):
        raise Refusal(gettext("Send an Idempotency-Key header of 1 to 200 ASCII characters, without spaces."))
    content, interval = _table_in(view.request)
    if (values := view.request.query_params.get("values")) not in (None, *VALUES):
        raise Refusal(gettext("The values must be interval or register."))
    upload, options = Upload("readings.csv", content), LoadOptions(interval=interval, values=values)
    try:
        receipt = submit_readings(str(view.token.system), key, upload, options)
    except KeyReused as reused:
        return Response({"detail": str(reused)}, status.HTTP_409_CONFLICT)
    code = status.HTTP_200_OK if receipt.repeated else status.HTTP_201_CREATED
    return Response(ReceiptSerializer(receipt.answer).data, code)


def _table_in(request: Request) -> tuple[bytes, int | None]:
    """JSON is written out as CSV, so that one reader checks both. Its first reading is then row 2."""
    media_type = media_type_of(request)
    if media_type not in ("application/json", "text/csv"):
        raise UnsupportedMediaType(media_type)
    given = request.query_params.get("interval")
    if given not in (None, *map(str, INTERVALS)):
        raise Refusal(gettext("The interval must be 5, 15, 30 or 60."))
    interval, body = int(given) if given else None, request.read(MOST_BYTES + 1)
    if len(body) > MOST_BYTES:
        raise Refusal(gettext("The request is malformed or too large."))
    if media_type == "text/csv":
        return body, interval
    try:
        batch = msgspec.json.decode(body, type=Batch)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as fault:
        raise Refusal(gettext("The JSON is not a batch of readings: %(cause)s") % {"cause": fault}) from None
    table = io.StringIO()
    csv.writer(table).writerows([("point", "start", "kwh"), *((r.point, r.start, r.kwh) for r in batch.readings)])
    return table.getvalue().encode(), batch.interval or interval
