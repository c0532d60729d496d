"""What every route for agents shares: the token, JSON, paging and privacy."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.cache import patch_cache_control
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from billing.access.models import Token
from settlement.protocol.extras import Extra, check_has
from tariffs.refusal import Refusal

PDF = "application/pdf"


def download(content: bytes, name: str, content_type: str = PDF) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


class OneFormat(DefaultContentNegotiation):
    """A route has one format, whatever `Accept` says, so that a client asking for a PDF can read its errors."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500
    page_query_description = _("Counted from 1.")  # type: ignore[assignment]
    page_size_query_description = _("How many results a page holds.")  # type: ignore[assignment]

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        properties = {
            "count": {"type": "integer", "description": _("On all pages.")},
            "next": link | {"description": _("Null on the last page.")},
            "previous": link | {"description": _("Null on the first page.")},
            "results": schema,
        }
        return {"type": "object", "required": list(properties), "properties": properties}


class TokenView(GenericAPIView):
    content_negotiation_class = OneFormat
    pagination_class: type[Pages] = Pages
    metadata_class = None
    # The extra without which the route is not there.
    needs: Extra | None = None

    @property
    def token(self) -> Token:
        assert isinstance(self.request.auth, Token)
        return self.request.auth

    def check_token(self, token: Token) -> None:
        """Refuse a token of the wrong kind."""

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        self.check_token(self.token)
        try:
            check_has(self.needs)
        except Refusal as lacking:
            raise NotFound(str(lacking)) from None

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        response = super().finalize_response(request, response, *args, **kwargs)
        patch_cache_control(response, private=True, no_store=True)
        return response


class AgentView(TokenView):
    @property
    def agent(self) -> str:
        return str(self.token.agent)

    @property
    def actor(self) -> str:
        """For the log: it tells which token did it."""
        return f"api:{self.agent}:{self.token.prefix}"

    def page(self, items: QuerySet[Any] | Sequence[Any]) -> Sequence[Any]:
        return self.paginate_queryset(items) or []  # type: ignore[arg-type]

    def check_token(self, token: Token) -> None:
        if token.agent is None:
            raise PermissionDenied(gettext("A metering system's token can only post readings."))


@extend_schema(exclude=True)
class UnknownRoute(TokenView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound(gettext("The API has no such route."))
