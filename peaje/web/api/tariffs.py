"""The rates in force."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.tariffs import year_rates
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.schema_parts import YEAR, RateSerializer, error, file, route

NO_RATES = error(_("That tariff year has no rates in force."))


class TariffSerializer(serializers.Serializer):
    year = serializers.IntegerField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    reference = serializers.CharField(help_text=_("The regulator's reference for the rates applied."))
    provisional = serializers.BooleanField(help_text=_("Billed on an earlier year's rates, until this year's exist."))
    currency = serializers.CharField(help_text="ISO 4217.")
    rates = RateSerializer(many=True)


class TariffDetail(AgentView):
    @route(
        "get_tariff",
        summary=_("Read the rates of a year"),
        description=_("Those that its months are billed on. A run that is not approved is never shown."),
        parameters=[YEAR],
        responses={200: OpenApiResponse(TariffSerializer, _("The rates.")), 404: NO_RATES},
    )
    def get(self, request: Request, year: int) -> Response:
        return Response(year_rates(year, self.agent).json())


class TariffPdf(AgentView):
    @route(
        "get_tariff_pdf",
        summary=_("Download the rates"),
        description=_("The rates alone, without the workings."),
        parameters=[YEAR],
        responses={(200, PDF): file(_("The file.")), 404: NO_RATES},
    )
    def get(self, request: Request, year: int) -> HttpResponse:
        rates = year_rates(year, self.agent)
        return download(rates.pdf(self.agent), rates.file_name)
