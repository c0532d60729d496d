"""An agent's own tokens."""

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.tokens import LONGEST_NAME, create_own_token, own_token, own_tokens, revoke_own_token
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import body_of
from peaje.web.api.schema_parts import NO_PAGE, NOT_JSON, error, route

ID = OpenApiParameter("id", int, OpenApiParameter.PATH, description=_("As the list gives it."))
NO_SUCH_TOKEN = error(_("The agent has no such token."))


class NewTokenSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=LONGEST_NAME, help_text=_("What it is for."))


class TokenSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True, help_text=_("What it is for."))
    prefix = serializers.CharField(help_text=_("Its first characters."))
    created_at = serializers.DateTimeField()
    last_used_at = serializers.DateTimeField(allow_null=True, help_text=_("To the minute."))
    revoked_at = serializers.DateTimeField(allow_null=True)


class CreatedTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text=_("Keep this token: it cannot be shown again."))


class TokenList(AgentView):
    @route(
        "list_tokens",
        summary=_("List your tokens"),
        description=_("Revoked ones too, and never their secrets."),
        responses={200: OpenApiResponse(TokenSerializer(many=True), _("One page.")), 404: NO_PAGE},
    )
    def get(self, request: Request) -> Response:
        return self.paged(own_tokens(self.agent), lambda token: TokenSerializer(token).data)

    @route(
        "create_token",
        summary=_("Create a token"),
        description=_("It can do all that yours can, and outlives it."),
        request=NewTokenSerializer,
        responses={201: OpenApiResponse(CreatedTokenSerializer, _("The token.")), 415: NOT_JSON},
    )
    def post(self, request: Request) -> Response:
        token, secret = create_own_token(self.agent, body_of(request, NewTokenSerializer)["name"], actor=self.actor)
        return Response({**TokenSerializer(token).data, "token": secret}, status.HTTP_201_CREATED)


class TokenDetail(AgentView):
    @route(
        "get_token",
        summary=_("Read a token's details"),
        description=_("The same object as in the list."),
        parameters=[ID],
        responses={200: OpenApiResponse(TokenSerializer, _("The token.")), 404: NO_SUCH_TOKEN},
    )
    def get(self, request: Request, id: int) -> Response:
        return Response(TokenSerializer(own_token(self.agent, id)).data)

    @route(
        "revoke_token",
        summary=_("Revoke a token"),
        description=_("The token stops working at once, and cannot be restored."),
        parameters=[ID],
        responses={204: OpenApiResponse(None, _("The token is revoked.")), 404: NO_SUCH_TOKEN},
    )
    def delete(self, request: Request, id: int) -> Response:
        revoke_own_token(self.agent, id)
        return Response(status=status.HTTP_204_NO_CONTENT)
