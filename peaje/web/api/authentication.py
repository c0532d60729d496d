"""`Authorization: Bearer TOKEN`."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from billing.access.models import Token
from billing.access.tokens import find_token, note_use
from peaje.web.api.throttling import count_failure, count_request


@dataclass(frozen=True)
class Caller:
    """Stands where Django expects a user. An agent is not one, and has no rights in the admin."""

    agent: str | None
    is_authenticated = True


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Caller, Token]:
        cause = _("Send your token in the header «Authorization: Bearer TOKEN».")
        match request.headers.get("Authorization", "").split():
            case [scheme, secret] if scheme.lower() == "bearer":
                if token := find_token(secret):
                    count_request(token)
                    note_use(token)
                    return Caller(token.agent), token
                cause = _("The token is unknown or has been revoked.")
        count_failure(request)
        raise AuthenticationFailed(cause)

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="peaje"'


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": _("A token from the portal, or from the company.")}
