"""The OpenAPI schema and its Swagger page. They hold nobody's data, so they need no token."""

from functools import cache
from typing import Any

from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.utils.translation import get_language
from drf_spectacular.generators import EndpointEnumerator, SchemaGenerator
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.views import APIView

from settlement.protocol.active import active_regime
from settlement.protocol.extras import has


class WithoutOptions(APIView):
    """drf-spectacular would hand `lang` to gettext and put `version` in a header, both unchecked."""

    formats: tuple[str, ...] = ()

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        kept = QueryDict(mutable=True)
        if request.GET.get("format") in self.formats:
            kept["format"] = request.GET["format"]
        request.GET = kept  # type: ignore[assignment]
        return super().dispatch(request, *args, **kwargs)


class OfferedEndpoints(EndpointEnumerator):
    def should_include_endpoint(self, path: str, callback: Any) -> bool:
        return super().should_include_endpoint(path, callback) and has(getattr(callback.cls, "needs", None))


class OfferedRoutes(SchemaGenerator):
    """Without those of an extra that the regime lacks."""

    endpoint_inspector_cls = OfferedEndpoints


@cache
def _schema_in(language: str, regime: str) -> Any:
    return OfferedRoutes().get_schema(public=True)


class KeptSchema(SchemaGenerator):
    """Anyone may ask for the schema, and it is slow to make."""

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _schema_in(get_language(), active_regime().name)


class Schema(WithoutOptions, SpectacularAPIView):
    generator_class = KeptSchema
    formats = ("json", "yaml")


class Docs(WithoutOptions, SpectacularSwaggerView):
    url_name = "api:schema"
    # The library's own has an inline script.
    template_name = "api/docs.html"
