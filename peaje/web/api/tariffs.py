"""The rates in force."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.agents.tariffs import year_rates
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.routes import FILE, route
from peaje.web.api.shape import Shape, exact
from tariffs.charges import Side

NO_RATES = _("That tariff year has no rates in force.")


class RateSerializer(Shape):
    charge = serializers.CharField(help_text=_("The charge's code, such as `use_energy`."))
    side = serializers.ChoiceField([side.value for side in Side])
    zone = serializers.IntegerField(allow_null=True, help_text=_("Null for a rate that holds in every zone."))
    rate = exact(_("Per MWh, or per kW and month."), allow_null=False)
    point = serializers.CharField(required=False, help_text=_("Only on a rate that is one of your points' own."))


class TariffSerializer(Shape):
    year = serializers.IntegerField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    reference = serializers.CharField(
        source="in_force.reference", help_text=_("The regulator's reference for the rates applied.")
    )
    provisional = serializers.BooleanField(
        source="in_force.provisional", help_text=_("Billed on an earlier year's rates, until this year's exist.")
    )
    currency = serializers.CharField(source="regime.currency", help_text="ISO 4217.")
    rates = RateSerializer(source="in_force.rates", many=True)


@route(
    summary=_("Read the rates of a year"),
    description=_("Those that its months are billed on. A run that is not approved is never shown."),
    responses={200: (TariffSerializer, _("The rates.")), 404: NO_RATES},
)
def get_tariff(view: AgentView, year: int) -> object:
    return year_rates(year, view.agent)


@route(
    summary=_("Download the rates"),
    description=_("The rates alone, without the workings."),
    responses={(200, PDF): FILE, 404: NO_RATES},
)
def get_tariff_pdf(view: AgentView, year: int) -> HttpResponse:
    rates = year_rates(year, view.agent)
    return download(rates.pdf(view.agent), rates.file_name)
