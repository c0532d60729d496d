"""Settings of the agents' API and of its OpenAPI schema."""

import os
from typing import Any

from django.utils.translation import gettext_lazy as _

from peaje.addresses import BadSetting
from peaje.security import proxies


def _limit(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise BadSetting(f"{variable} must be a whole number of requests a minute, or 0 for no limit, not {text!r}.")
    return int(text)


API_REQUESTS_PER_MINUTE = _limit("PEAJE_API_REQUESTS_PER_MINUTE", 1200)
API_FAILURES_PER_MINUTE = _limit("PEAJE_API_FAILURES_PER_MINUTE", 120)

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["peaje.web.api.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "peaje.web.api.errors.as_json",
    # Only a proxy of our own is believed about the caller's address.
    "NUM_PROXIES": proxies(),
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Peaje",
    "VERSION": "1",
    "DESCRIPTION": _(
        "An agent's documents, readings, rates, declarations and claims. Money, rates and quantities are decimal "
        "strings. To try a route, give your token under «Authorize», open the route, and press «Try it out»."
    ),
    # Docstrings are for programmers, and are never translated.
    "DISABLE_DOCSTRING_DESCRIPTIONS": True,
    "ENUM_NAME_OVERRIDES": {
        "ClaimState": "peaje.web.api.claims.STATES",
        "DeclarationState": "peaje.web.api.declarations.STATES",
        "LineSource": "peaje.web.api.document_schema.SOURCES",
        "PaymentPlanState": "peaje.web.api.statement.PLAN_STATES",
        "ReadingSource": "peaje.web.api.points.SOURCES",
    },
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # The page loads nothing from another host.
    "SWAGGER_UI_DIST": "SIDECAR",
}
