"""Declaring next year's peaks."""

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiExample, OpenApiParameter
from rest_framework import serializers

from billing.agents.peaks import declare_own_peak, own_declaration, own_declarations
from billing.declarations.presentation import declaration_json
from billing.declarations.states import State
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import body_of, parameter
from peaje.web.api.routes import NO_PAGE, NOT_JSON, page, route
from peaje.web.api.shape import Shape, Warned, exact
from settlement.register.columns import Year

STATES = State.values
NOT_REQUESTED = _("The agent was not asked for that peak.")


class NewPeakSerializer(serializers.Serializer):
    peak_mw = serializers.DecimalField(10, 3, help_text=_("In MW, above zero, with at most three decimals."))


class DeclarationSerializer(Shape):
    year = serializers.IntegerField()
    point = serializers.CharField(help_text=_("The point's code."))
    agent = serializers.CharField(help_text=_("The agent's code."))
    requested = serializers.DateField()
    deadline = serializers.DateField(help_text=_("The last day on which to declare."))
    declared = serializers.DateField(allow_null=True)
    peak_mw = exact(_("Null until it is declared."))
    state = serializers.ChoiceField(STATES)
    open = serializers.BooleanField(help_text=_("You may declare it, or change it, today."))


class DeclaredPeakSerializer(Warned, DeclarationSerializer):
    pass


@route(
    summary=_("List the peaks that you were asked for"),
    description=_("One for each demand point and tariff year."),
    parameters=[OpenApiParameter("year", int, description=_("The year in which the tariff year starts."))],
    responses={200: page(DeclarationSerializer), 404: NO_PAGE},
)
def list_declarations(view: AgentView) -> object:
    return map(declaration_json, view.page(own_declarations(view.agent, parameter(view.request, "year", Year("year")))))


@route(
    summary=_("Read a declaration"),
    description=_("The same object as in the list."),
    responses={200: (DeclarationSerializer, _("The declaration.")), 404: NOT_REQUESTED},
)
def get_declaration(view: AgentView, year: int, point: str) -> object:
    return declaration_json(own_declaration(view.agent, year, point))


@route(
    summary=_("Declare a peak"),
    description=_("You may change it until the deadline, unless the year is already approved or billed."),
    request=NewPeakSerializer,
    examples=[OpenApiExample("peak", {"peak_mw": "52.5"}, request_only=True)],
    responses={200: (DeclaredPeakSerializer, _("The declaration.")), 404: NOT_REQUESTED, 415: NOT_JSON},
)
def declare_peak(view: AgentView, year: int, point: str) -> object:
    peak_mw = body_of(view.request, NewPeakSerializer)["peak_mw"]
    return declaration_json(declare_own_peak(view.agent, year, point, peak_mw, actor=view.actor))
