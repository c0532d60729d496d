"""An agent's own tokens."""

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.agents.tokens import LONGEST_NAME, create_own_token, own_token, own_tokens, revoke_own_token
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import body_of
from peaje.web.api.routes import NO_PAGE, NOT_JSON, page, route
from peaje.web.api.shape import Warned

NO_SUCH_TOKEN = _("The agent has no such token.")


class NewTokenSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=LONGEST_NAME, help_text=_("What it is for."))


class TokenSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True, help_text=_("What it is for."))
    prefix = serializers.CharField(help_text=_("Its first characters."))
    created_at = serializers.DateTimeField()
    last_used_at = serializers.DateTimeField(allow_null=True, help_text=_("To the minute."))
    revoked_at = serializers.DateTimeField(allow_null=True)


class CreatedTokenSerializer(Warned, TokenSerializer):
    token = serializers.CharField(help_text=_("Keep this token: it cannot be shown again."))


@route(
    summary=_("List your tokens"),
    description=_("Revoked ones too, and never their secrets."),
    responses={200: page(TokenSerializer), 404: NO_PAGE},
)
def list_tokens(view: AgentView) -> object:
    return view.page(own_tokens(view.agent))


@route(
    summary=_("Create a token"),
    description=_("It can do all that yours can, and outlives it."),
    request=NewTokenSerializer,
    responses={201: (CreatedTokenSerializer, _("The token.")), 415: NOT_JSON},
)
def create_token(view: AgentView) -> object:
    token, secret = create_own_token(view.agent, body_of(view.request, NewTokenSerializer)["name"], actor=view.actor)
    return {**vars(token), "token": secret}


@route(
    summary=_("Read a token's details"),
    description=_("The same object as in the list."),
    responses={200: (TokenSerializer, _("The token.")), 404: NO_SUCH_TOKEN},
)
def get_token(view: AgentView, id: int) -> object:
    return own_token(view.agent, id)


@route(
    summary=_("Revoke a token"),
    description=_("The token stops working at once, and cannot be restored."),
    responses={204: (None, _("The token is revoked.")), 404: NO_SUCH_TOKEN},
)
def revoke_token(view: AgentView, id: int) -> None:
    revoke_own_token(view.agent, id)
