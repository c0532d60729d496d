"""Reading a request's parameters and its small body."""

import json
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from django.utils.translation import gettext
from rest_framework.exceptions import UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from settlement.register.columns import BadValue, Column, quoted
from tariffs.refusal import Refusal, refuse_if_any

T = TypeVar("T")

MOST_BYTES = 64 * 1024
JSON, FORM = "application/json", "application/x-www-form-urlencoded"


def parsed(column: Column[T], text: str) -> T:
    """By the same rules as a cell."""
    try:
        return column.parse(text)
    except BadValue as bad:
        raise Refusal(str(bad)) from None


def parameter(request: Request, name: str, column: Column[T]) -> T | None:
    text = request.query_params.get(name)
    return None if text is None else parsed(column, text)


def media_type_of(request: Request) -> str:
    return request.content_type.partition(";")[0].strip().lower()


def body_of(request: Request, shape: type[Serializer[Any]]) -> dict[str, Any]:
    """An unknown key is refused: a misspelt `amount` must not become a claim on everything."""
    given = _fields_in(request)
    serializer = shape(data=given)
    unknown = gettext("%(key)s is not one of the keys: %(keys)s.")
    keys = ", ".join(serializer.fields)
    refuse_if_any(
        unknown % {"key": quoted(key), "keys": keys} for key in list(given)[:20] if key not in serializer.fields
    )
    if not serializer.is_valid():
        raise Refusal(*(f"{key}: {cause}" for key, causes in serializer.errors.items() for cause in causes))
    return dict(serializer.validated_data)


def _fields_in(request: Request) -> dict[str, Any]:
    if (media_type := media_type_of(request)) not in (JSON, FORM, ""):
        raise UnsupportedMediaType(media_type)
    if len(body := request.read(MOST_BYTES + 1)) > MOST_BYTES:
        raise Refusal(gettext("The request is malformed or too large."))
    try:
        # `curl -d` calls its body a form, whatever it holds.
        if media_type == FORM and not body.lstrip().startswith(b"{"):
            return dict(parse_qsl(body.decode(), keep_blank_values=True, errors="strict"))
        # A float would already have changed the amount.
        if isinstance(fields := json.loads(body, parse_float=str), dict):
            return fields
    except (ValueError, RecursionError):
        pass
    raise Refusal(gettext("The body must be a JSON object."))
