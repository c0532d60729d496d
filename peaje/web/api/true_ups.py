"""An agent's own part of a true-up. The serializers only describe; a test holds them to the real JSON."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.true_ups import OwnTrueUp, own_projection, own_true_up, own_true_ups
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.schema_parts import NO_PAGE, YEAR, RateSerializer, error, file, money, optional, route
from settlement.protocol.active import active_regime

NO_TRUE_UP = error(_("That year has no approved true-up, or the agent is not in it."))
NO_PROJECTION = error(_("That year has no projection with the agent in it, or its true-up is already approved."))


class TrueUpSummarySerializer(serializers.Serializer):
    year = serializers.IntegerField()
    run = serializers.IntegerField()
    projected = serializers.BooleanField(help_text=_("An estimate, which bills nothing"))
    reference = optional(_("The regulator's reference. A projection has none."))
    total = money(_("What the agent owes is positive."))


class TrueUpSerializer(TrueUpSummarySerializer):
    agent = serializers.CharField(help_text=_("The agent's code."))
    currency = serializers.CharField(help_text="ISO 4217.")
    approved_before = money(_("The total of the year's earlier true-ups, which this one does not bill again."))
    rates = RateSerializer(many=True)

    def get_fields(self) -> dict[str, serializers.Field]:
        """With a field for each of the regime's true-up charges."""
        regime, declared = active_regime(), super().get_fields()
        meanings = regime.wording.true_up_meanings
        charges = {code: money(_(meanings.get(code, regime.charges[code].label))) for code in regime.true_up_charges}
        last = {name: declared.pop(name) for name in ("approved_before", "rates")}
        return {**declared, **charges, **last}


class TrueUpList(AgentView):
    @route(
        "list_true_ups",
        summary=_("List your true-ups"),
        description=_(
            "For each year, its latest approved run or else its latest projection, if it has an amount for you."
        ),
        responses={200: OpenApiResponse(TrueUpSummarySerializer(many=True), _("One page.")), 404: NO_PAGE},
    )
    def get(self, request: Request) -> Response:
        return self.paged(own_true_ups(self.agent), _summary)


class TrueUpDetail(AgentView):
    @route(
        "get_true_up",
        summary=_("Read your true-up of a year"),
        description=_("Of the year's latest approved run. Drafts are not shown."),
        parameters=[YEAR],
        responses={200: OpenApiResponse(TrueUpSerializer, _("The true-up.")), 404: NO_TRUE_UP},
    )
    def get(self, request: Request, year: int) -> Response:
        return Response(own_true_up(self.agent, year).json())


class TrueUpPdf(AgentView):
    @route(
        "get_true_up_pdf",
        summary=_("Download your true-up's statement"),
        description=_("Month by month, billed against due."),
        parameters=[YEAR],
        responses={(200, PDF): file(_("The file.")), 404: NO_TRUE_UP},
    )
    def get(self, request: Request, year: int) -> HttpResponse:
        true_up = own_true_up(self.agent, year)
        return download(true_up.pdf(), true_up.file_name)


class ProjectionDetail(AgentView):
    @route(
        "get_projection",
        summary=_("Read your projected true-up"),
        description=_(
            "The latest one that the company calculated, on the meters so far and the forecast for the rest."
        ),
        parameters=[YEAR],
        responses={200: OpenApiResponse(TrueUpSerializer, _("The true-up.")), 404: NO_PROJECTION},
    )
    def get(self, request: Request, year: int) -> Response:
        return Response(own_projection(self.agent, year).json())


class ProjectionPdf(AgentView):
    @route(
        "get_projection_pdf",
        summary=_("Download your projection's statement"),
        description=_("Month by month, billed against due."),
        parameters=[YEAR],
        responses={(200, PDF): file(_("The file.")), 404: NO_PROJECTION},
    )
    def get(self, request: Request, year: int) -> HttpResponse:
        projection = own_projection(self.agent, year)
        return download(projection.pdf(), projection.file_name)


def _summary(true_up: OwnTrueUp) -> dict[str, object]:
    run = true_up.run
    heading = {"year": run.year, "run": run.run, "projected": run.projected, "reference": true_up.reference}
    return {**heading, "total": str(true_up.total)}
