"""Declaring next year's peaks."""

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.peaks import declare_own_peak, own_declaration, own_declarations
from billing.declarations.extra import PEAK_DECLARATIONS
from billing.declarations.presentation import declaration_json
from billing.declarations.states import State
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import body_of, parameter
from peaje.web.api.schema_parts import NO_PAGE, NOT_JSON, POINT, YEAR, error, exact, route
from settlement.register.columns import Year

STATES = State.values
NOT_REQUESTED = error(_("The agent was not asked for that peak."))


class NewPeakSerializer(serializers.Serializer):
    peak_mw = serializers.DecimalField(10, 3, help_text=_("In MW, above zero, with at most three decimals."))


class DeclarationSerializer(serializers.Serializer):
    year = serializers.IntegerField()
    point = serializers.CharField(help_text=_("The point's code."))
    agent = serializers.CharField(help_text=_("The agent's code."))
    requested = serializers.DateField()
    deadline = serializers.DateField(help_text=_("The last day on which to declare."))
    declared = serializers.DateField(allow_null=True)
    peak_mw = exact(_("Null until it is declared."))
    state = serializers.ChoiceField(STATES)
    open = serializers.BooleanField(help_text=_("You may declare it, or change it, today."))


class DeclarationList(AgentView):
    needs = PEAK_DECLARATIONS

    @route(
        "list_declarations",
        summary=_("List the peaks that you were asked for"),
        description=_("One for each demand point and tariff year."),
        parameters=[OpenApiParameter("year", int, description=_("The year in which the tariff year starts."))],
        responses={200: OpenApiResponse(DeclarationSerializer(many=True), _("One page.")), 404: NO_PAGE},
    )
    def get(self, request: Request) -> Response:
        return self.paged(own_declarations(self.agent, parameter(request, "year", Year("year"))), declaration_json)


class DeclarationDetail(AgentView):
    needs = PEAK_DECLARATIONS

    @route(
        "get_declaration",
        summary=_("Read a declaration"),
        description=_("The same object as in the list."),
        parameters=[YEAR, POINT],
        responses={200: OpenApiResponse(DeclarationSerializer, _("The declaration.")), 404: NOT_REQUESTED},
    )
    def get(self, request: Request, year: int, point: str) -> Response:
        return Response(declaration_json(own_declaration(self.agent, year, point)))

    @route(
        "declare_peak",
        summary=_("Declare a peak"),
        description=_("You may change it until the deadline, unless the year is already approved or billed."),
        parameters=[YEAR, POINT],
        request=NewPeakSerializer,
        examples=[OpenApiExample("peak", {"peak_mw": "52.5"}, request_only=True)],
        responses={
            200: OpenApiResponse(DeclarationSerializer, _("The declaration.")),
            404: NOT_REQUESTED,
            415: NOT_JSON,
        },
    )
    def put(self, request: Request, year: int, point: str) -> Response:
        peak_mw = body_of(request, NewPeakSerializer)["peak_mw"]
        return Response(declaration_json(declare_own_peak(self.agent, year, point, peak_mw, actor=self.actor)))
