"""A route is a function, declared once for the OpenAPI schema and for its answer."""

from collections.abc import Callable, Mapping, Sequence
from inspect import signature
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ListSerializer, Serializer

from peaje.web.api.agent_view import AgentView, TokenView
from peaje.web.api.errors import ErrorSerializer
from peaje.web.api.shape import MONTH_PATTERN, Warned
from settlement.log.doubts import scrutiny

IN_PATH = [
    OpenApiParameter("year", int, "path", description=_("The year in which the tariff year starts.")),
    OpenApiParameter("month", str, "path", pattern=MONTH_PATTERN, description=_("Such as `2024-07`.")),
    OpenApiParameter("point", str, "path", description=_("The point's code.")),
    OpenApiParameter("number", str, "path", description=_("Such as `F-00000001`.")),
    OpenApiParameter("line", int, "path", description=_("Counted from 1.")),
    OpenApiParameter("id", int, "path", description=_("As the list gives it.")),
]
RETRY_AFTER = OpenApiParameter(
    "Retry-After", int, OpenApiParameter.HEADER, required=True, response=[429], description=_("Seconds to wait.")
)
FILE = (OpenApiTypes.BINARY, _("The file."))
NO_PAGE = _("There is no such page.")
NOT_JSON = _("The body is neither JSON nor a form.")
EVERY_ROUTE = {
    400: _("A parameter or the body is refused. Nothing was stored."),
    401: _("The token is missing, unknown or revoked."),
    403: _("The token is of the other kind: an agent's, or a metering system's."),
    429: _("Too many requests with this token, or too many without a good one from this address."),
}


def page(shape: type[Serializer[Any]]) -> tuple[object, object]:
    return shape(many=True), _("One page.")


def route(
    *, responses: Mapping[Any, Any], parameters: Sequence[OpenApiParameter] = (), **described: Any
) -> Callable[[Callable[..., Any]], Any]:
    """The function's name is the operation's id, and the first of `responses` writes what it returns.

    A success is given as its serializer and its meaning, and an error as its meaning alone.
    """
    status, (shape, _meaning) = next(iter(responses.items()))
    answers = {
        code: OpenApiResponse(*answer) if isinstance(answer, tuple) else OpenApiResponse(ErrorSerializer, answer)
        for code, answer in sorted({**EVERY_ROUTE, **responses}.items(), key=lambda each: str(each[0]).lstrip("("))
    }

    def declare(find: Callable[..., Any]) -> Any:
        def respond(view: TokenView, request: Request, **path: Any) -> HttpResponse:
            with scrutiny() as raised:
                found = find(view, **path)
            if isinstance(found, HttpResponse):
                return found
            if isinstance(shape, ListSerializer):
                return view.get_paginated_response(shape.to_representation(found))
            if shape and issubclass(shape, Warned):
                found = {**found, "warnings": list(map(str, raised.doubts))}
            return Response(shape(found).data if shape else None, status)

        respond.__name__ = find.__name__
        taken = [*(each for each in IN_PATH if each.name in signature(find).parameters), *parameters, RETRY_AFTER]
        return extend_schema(find.__name__, parameters=taken, responses=answers, **described)(respond)

    return declare


def served(base: type[TokenView] = AgentView, **attributes: Any) -> Any:
    """The view of one path: a route for each HTTP method, and any other attribute of `base`."""
    return type(base)(base.__name__, (base,), attributes).as_view()  # type: ignore[misc]
