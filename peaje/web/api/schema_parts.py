"""What the OpenAPI descriptions of the routes share. Their texts are lazy, to be in the installation's language."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers

from peaje.web.api.errors import ErrorSerializer
from tariffs.charges import Side

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

F = TypeVar("F", bound=Callable[..., Any])

MONTH_PATTERN = r"^[12][0-9]{3}-(0[1-9]|1[0-2])$"

YEAR = OpenApiParameter("year", int, OpenApiParameter.PATH, description=_("The year in which the tariff year starts."))
POINT = OpenApiParameter("point", str, OpenApiParameter.PATH, description=_("The point's code."))
RETRY_AFTER = OpenApiParameter(
    "Retry-After", int, OpenApiParameter.HEADER, required=True, response=[429], description=_("Seconds to wait.")
)


def error(meaning: "StrOrPromise") -> OpenApiResponse:
    return OpenApiResponse(ErrorSerializer, meaning)


def file(meaning: "StrOrPromise") -> OpenApiResponse:
    return OpenApiResponse(OpenApiTypes.BINARY, meaning)


NO_PAGE = error(_("There is no such page."))
NOT_JSON = error(_("The body is neither JSON nor a form."))
EVERY_ROUTE = {
    400: error(_("A parameter or the body is refused. Nothing was stored.")),
    401: error(_("The token is missing, unknown or revoked.")),
    403: error(_("The token is of the other kind: an agent's, or a metering system's.")),
    429: error(_("Too many requests with this token, or too many without a good one from this address.")),
}


def route(
    operation_id: str,
    *,
    responses: Mapping[Any, OpenApiResponse],
    parameters: Sequence[OpenApiParameter] = (),
    **described: Any,
) -> Callable[[F], F]:
    """`extend_schema`, with the answers that any route can give."""
    answers = dict(sorted({**EVERY_ROUTE, **responses}.items(), key=lambda each: str(each[0]).lstrip("(")))
    return extend_schema(operation_id, parameters=[*parameters, RETRY_AFTER], responses=answers, **described)


def money(meaning: "StrOrPromise") -> serializers.Field:
    return serializers.DecimalField(max_digits=30, decimal_places=2, help_text=meaning)


def exact(meaning: "StrOrPromise", *, allow_null: bool = True) -> serializers.Field:
    return serializers.DecimalField(max_digits=None, decimal_places=None, allow_null=allow_null, help_text=meaning)


def optional(meaning: "StrOrPromise") -> serializers.Field:
    return serializers.CharField(allow_null=True, help_text=meaning)


class RateSerializer(serializers.Serializer):
    charge = serializers.CharField(help_text=_("The charge's code, such as `use_energy`."))
    side = serializers.ChoiceField([side.value for side in Side])
    zone = serializers.IntegerField(allow_null=True, help_text=_("Null for a rate that holds in every zone."))
    rate = exact(_("Per MWh, or per kW and month."), allow_null=False)
    point = serializers.CharField(required=False, help_text=_("Only on a rate that is one of your points' own."))
