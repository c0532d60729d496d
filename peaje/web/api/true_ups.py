"""An agent's own part of a true-up."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.agents.true_ups import own_projection, own_true_up, own_true_ups
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.routes import FILE, NO_PAGE, page, route
from peaje.web.api.shape import Shape, money, optional
from peaje.web.api.tariffs import RateSerializer
from settlement.protocol.active import active_regime

NO_TRUE_UP = _("That year has no approved true-up, or the agent is not in it.")
NO_PROJECTION = _("That year has no projection with the agent in it, or its true-up is already approved.")


class TrueUpSummarySerializer(Shape):
    year = serializers.IntegerField(source="run.year")
    run = serializers.IntegerField(source="run.run")
    projected = serializers.BooleanField(source="run.projected", help_text=_("An estimate, which bills nothing"))
    reference = optional(_("The regulator's reference. A projection has none."))
    total = money(_("What the agent owes is positive."))


class TrueUpSerializer(TrueUpSummarySerializer):
    agent = serializers.CharField(help_text=_("The agent's code."))
    currency = serializers.CharField(source="regime.currency", help_text="ISO 4217.")
    approved_before = money(_("The total of the year's earlier true-ups, which this one does not bill again."))
    rates = RateSerializer(many=True)

    def get_fields(self) -> dict[str, serializers.Field]:
        """With a field for each of the regime's true-up charges."""
        regime, declared = active_regime(), super().get_fields()
        meanings = regime.wording.true_up_meanings
        charges = {
            code: money(_(meanings.get(code, regime.charges[code].label)), source=f"amounts.{code}")
            for code in regime.true_up_charges
        }
        last = {name: declared.pop(name) for name in ("approved_before", "rates")}
        return {**declared, **charges, **last}


@route(
    summary=_("List your true-ups"),
    description=_("For each year, its latest approved run or else its latest projection, if it has an amount for you."),
    responses={200: page(TrueUpSummarySerializer), 404: NO_PAGE},
)
def list_true_ups(view: AgentView) -> object:
    return view.page(own_true_ups(view.agent))


@route(
    summary=_("Read your true-up of a year"),
    description=_("Of the year's latest approved run. Drafts are not shown."),
    responses={200: (TrueUpSerializer, _("The true-up.")), 404: NO_TRUE_UP},
)
def get_true_up(view: AgentView, year: int) -> object:
    return own_true_up(view.agent, year)


@route(
    summary=_("Download your true-up's statement"),
    description=_("Month by month, billed against due."),
    responses={(200, PDF): FILE, 404: NO_TRUE_UP},
)
def get_true_up_pdf(view: AgentView, year: int) -> HttpResponse:
    true_up = own_true_up(view.agent, year)
    return download(true_up.pdf(), true_up.file_name)


@route(
    summary=_("Read your projected true-up"),
    description=_("The latest one that the company calculated, on the meters so far and the forecast for the rest."),
    responses={200: (TrueUpSerializer, _("The true-up.")), 404: NO_PROJECTION},
)
def get_projection(view: AgentView, year: int) -> object:
    return own_projection(view.agent, year)


@route(
    summary=_("Download your projection's statement"),
    description=_("Month by month, billed against due."),
    responses={(200, PDF): FILE, 404: NO_PROJECTION},
)
def get_projection_pdf(view: AgentView, year: int) -> HttpResponse:
    projection = own_projection(view.agent, year)
    return download(projection.pdf(), projection.file_name)
