"""An agent's points and their readings."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.points import own_points
from billing.agents.readings import MonthReadings, Source, own_readings
from peaje.web.api.agent_view import AgentView, Pages, download
from peaje.web.api.inputs import parsed
from peaje.web.api.schema_parts import MONTH_PATTERN, NO_PAGE, POINT, error, exact, file, route
from settlement.log.codec import to_json
from settlement.register.columns import CalendarMonth
from settlement.reports import workbook

SOURCES = [source.value for source in Source]
CSV = "text/csv"
MONTH = OpenApiParameter(
    "month", str, OpenApiParameter.PATH, pattern=MONTH_PATTERN, description=_("Such as `2024-07`.")
)
NO_POINT = error(_("The point is not the agent's in that month."))


class OwnPointSerializer(serializers.Serializer):
    point = serializers.CharField(help_text=_("The point's code."))
    kind = serializers.CharField(help_text=_("`Generator`, `Demand`, `Import` or `Export`."))
    node = serializers.CharField(help_text=_("The name of its node."))
    zone = serializers.IntegerField(allow_null=True, help_text=_("Its tariff zone."))
    current = serializers.BooleanField(help_text=_("It is yours, and active, this month."))
    months = serializers.ListField(
        child=serializers.RegexField(MONTH_PATTERN), help_text=_("Yours that have readings.")
    )


class PointReadingSerializer(serializers.Serializer):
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


class PointList(AgentView):
    @route(
        "list_points",
        summary=_("List your points"),
        description=_("With those that you have sold. A month of a point is that of the agent that is billed for it."),
        responses={200: OpenApiResponse(OwnPointSerializer(many=True), _("One page.")), 404: NO_PAGE},
    )
    def get(self, request: Request) -> Response:
        return self.paged(own_points(self.agent), to_json)


class ReadingsView(AgentView):
    def month_of(self, point: str, month: str) -> MonthReadings:
        return own_readings(self.agent, point, parsed(CalendarMonth("month"), month))


class ReadingList(ReadingsView):
    pagination_class = ReadingPages

    @route(
        "list_readings",
        summary=_("List a month's readings"),
        description=_("As they stand now, with what is estimated and what is missing."),
        parameters=[POINT, MONTH],
        responses={200: OpenApiResponse(PointReadingSerializer(many=True), _("One page.")), 404: NO_POINT},
    )
    def get(self, request: Request, point: str, month: str) -> Response:
        return self.paged(self.month_of(point, month).readings, to_json)


class ReadingsCsv(ReadingsView):
    @route(
        "get_readings_csv",
        summary=_("Download them as CSV"),
        description=_("The whole month."),
        parameters=[POINT, MONTH],
        responses={(200, CSV): file(_("The file.")), 404: NO_POINT},
    )
    def get(self, request: Request, point: str, month: str) -> HttpResponse:
        name, content = self.month_of(point, month).export("csv")
        return download(content, name, f"{CSV}; charset=utf-8")


class ReadingsWorkbook(ReadingsView):
    @route(
        "get_readings_workbook",
        summary=_("Download them as a workbook"),
        description=_("The whole month."),
        parameters=[POINT, MONTH],
        responses={(200, workbook.CONTENT_TYPE): file(_("The file.")), 404: NO_POINT},
    )
    def get(self, request: Request, point: str, month: str) -> HttpResponse:
        name, content = self.month_of(point, month).export("xlsx")
        return download(content, name, workbook.CONTENT_TYPE)
