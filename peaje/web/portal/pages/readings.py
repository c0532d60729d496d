"""An agent's points, and their readings month by month."""

from decimal import Decimal

from django import forms
from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.agents.points import OwnPoint, own_point, own_points
from billing.agents.readings import Source, own_readings
from billing.agents.unseen import Unseen
from peaje.web.kit.cells import badge
from peaje.web.kit.read_only import download
from peaje.web.pictures.load_curve import load_curve_picture, year_curve_picture
from peaje.web.pictures.words import month_name
from peaje.web.portal.frame import PortalView
from peaje.web.portal.sections import Action, Filter, Item, Items, Notice, Tiles, url
from settlement.reports.report import trimmed, written
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.calendar import Month


def point_details(point: OwnPoint) -> list[str]:
    zone = [] if point.zone is None else [f"{_('Zone')} {point.zone}"]
    return [str(capfirst(_(point.kind))), point.node, *zone]


class MonthForm(forms.Form):
    point = forms.CharField(widget=forms.HiddenInput)
    month = forms.ChoiceField(label=gettext_lazy("Month"))


class PointView(PortalView):
    menu = "points"

    def asked(self) -> tuple[OwnPoint, Month | None]:
        """By default its last month, if it has any."""
        point = own_point(self.agent, self.request.GET.get("point", ""))
        if not (month := self.request.GET.get("month")):
            return point, max(point.months, default=None)
        if month not in point.months:
            raise Unseen(_("There are no readings in this period."))
        return point, Month(month)


class PointList(PointView):
    def get(self, request: HttpRequest) -> HttpResponse:
        items = [
            Item(
                each.point,
                point_details(each),
                url=url("readings", point=each.point),
                badge="" if each.current else badge(_("Not billed to you this month")),
            )
            for each in own_points(self.agent)
        ]
        return self.draw(_("Points and readings"), [Items("", items, _("You have no points."))])


class ReadingsPage(PointView):
    def get(self, request: HttpRequest) -> HttpResponse:
        (point, month), up = self.asked(), Action(_("Points and readings"), url("points"))
        if month is None:
            return self.draw(point.point, [Notice(_("There are no readings in this period."))], up=up)
        code, readings = point.point, own_readings(self.agent, point.point, month)
        form = MonthForm(initial={"point": code, "month": month})
        choices = [(each, month_name(each)) for each in reversed(point.months)]
        form.fields["month"].choices = choices  # type: ignore[attr-defined]

        tiles = []
        for source in Source:
            if minutes := readings.minutes(source):
                hours = _("%(hours)s hours") % {"hours": written(trimmed(round(Decimal(minutes) / 60, 2)))}
                energy = f"{written(trimmed(readings.kwh(source).scaleb(-3), 3))} MWh"
                is_gap = source == Source.MISSING
                tiles.append(Item(source.label, figure=hours) if is_gap else Item(source.label, [hours], energy))
        year = self.regime.calendar.year_of(month)
        sections = [
            Filter(form),
            Tiles(tiles),
            load_curve_picture(self.snapshot, code, month, months=point.months),
            year_curve_picture(
                self.snapshot, code, year, months=point.months, url=lambda each: url("readings", point=code, month=each)
            ),
        ]
        actions = [
            Action("CSV", url("readings-csv", point=code, month=month)),
            Action(_("Workbook"), url("readings-xlsx", point=code, month=month)),
        ]
        return self.draw(code, sections, actions, up=up)


class ReadingsFile(PointView):
    suffix = ""

    def get(self, request: HttpRequest) -> FileResponse:
        point, month = self.asked()
        if month is None:
            raise Unseen(_("There are no readings in this period."))
        name, content = own_readings(self.agent, point.point, month).export(self.suffix)
        return download(content, name, "text/csv; charset=utf-8" if self.suffix == "csv" else CONTENT_TYPE)
