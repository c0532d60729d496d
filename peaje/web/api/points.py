"""An agent's points and their readings."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.agents.points import own_points
from billing.agents.readings import MonthReadings, Source, own_readings
from peaje.web.api.agent_view import AgentView, Pages, download
from peaje.web.api.document_schema import PlaceSerializer
from peaje.web.api.inputs import parsed
from peaje.web.api.routes import FILE, NO_PAGE, page, route
from peaje.web.api.shape import MONTH_PATTERN, Shape, exact
from settlement.register.columns import CalendarMonth
from settlement.reports import workbook

SOURCES = [source.value for source in Source]
CSV = "text/csv"
NO_POINT = _("The point is not the agent's in that month.")


class OwnPointSerializer(PlaceSerializer):
    current = serializers.BooleanField(help_text=_("It is yours, and active, this month."))
    months = serializers.ListField(
        child=serializers.RegexField(MONTH_PATTERN), help_text=_("Yours that have readings.")
    )


class PointReadingSerializer(Shape):
    start = serializers.DateTimeField(help_text=_("Local time, with its offset."))
    minutes = serializers.IntegerField(
        help_text=_("The meter's interval, or how much of a clock hour was not metered.")
    )
    kwh = exact(_("Null where the reading is missing."))
    source: Any = serializers.ChoiceField(SOURCES)


class ReadingPages(Pages):
    page_size = 1000
    # A month of five-minute readings.
    max_page_size = 9000


@route(
    summary=_("List your points"),
    description=_("With those that you have sold. A month of a point is that of the agent that is billed for it."),
    responses={200: page(OwnPointSerializer), 404: NO_PAGE},
)
def list_points(view: AgentView) -> object:
    return view.page(own_points(view.agent))


@route(
    summary=_("List a month's readings"),
    description=_("As they stand now, with what is estimated and what is missing."),
    responses={200: page(PointReadingSerializer), 404: NO_POINT},
)
def list_readings(view: AgentView, point: str, month: str) -> object:
    return view.page(_month_of(view.agent, point, month).readings)


@route(
    summary=_("Download them as CSV"),
    description=_("The whole month."),
    responses={(200, CSV): FILE, 404: NO_POINT},
)
def get_readings_csv(view: AgentView, point: str, month: str) -> HttpResponse:
    name, content = _month_of(view.agent, point, month).export("csv")
    return download(content, name, f"{CSV}; charset=utf-8")


@route(
    summary=_("Download them as a workbook"),
    description=_("The whole month."),
    responses={(200, workbook.CONTENT_TYPE): FILE, 404: NO_POINT},
)
def get_readings_workbook(view: AgentView, point: str, month: str) -> HttpResponse:
    name, content = _month_of(view.agent, point, month).export("xlsx")
    return download(content, name, workbook.CONTENT_TYPE)


def _month_of(agent: str, point: str, month: str) -> MonthReadings:
    return own_readings(agent, point, parsed(CalendarMonth("month"), month))
