"""The pictures as the admin's pages ask for them."""

from collections.abc import Sequence
from dataclasses import replace

from django import forms
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.page import Button, Option, Page, Query, Section
from peaje.web.pictures.day_states import day_states
from peaje.web.pictures.load_curve import load_curve_picture, year_curve_picture
from peaje.web.pictures.network import network_picture, no_network
from peaje.web.pictures.rates import rates_picture
from peaje.web.pictures.reading_calendar import calendar_picture
from peaje.web.pictures.run_network import NETWORK_MAP
from peaje.web.pictures.words import month_name
from peaje.web.staff.parts.estimates import EstimateMonth
from settlement.metering.models import MeterDay
from settlement.protocol.active import active_regime
from settlement.protocol.extras import has
from settlement.protocol.in_force import regime_of, today
from settlement.protocol.regime import RatesInForce
from settlement.rates.models import Run, TariffRun
from settlement.register.columns import CalendarMonth
from settlement.register.models import Point
from settlement.register.snapshot import Snapshot
from tariffs.calendar import FIRST_YEAR, LAST_YEAR, Month
from tariffs.charges import Rate

POINTS_A_PAGE = 60


class MonthForm(forms.Form):
    month = ColumnField(CalendarMonth, gettext_lazy("Month"))


def run_pictures(request: HttpRequest, run: Run) -> list[Section]:
    """The page has its own table of the rates."""
    network = [network_picture(run, request.GET.dict())] if has(NETWORK_MAP) else []
    return [*network, *_by_zone(run.rates)]


def _by_zone(rates: Sequence[Rate]) -> list[Section]:
    return [replace(rates_picture(rates), figures=None)] if active_regime().wording.has_zones else []


def in_force_pictures(request: HttpRequest, rates: RatesInForce) -> list[Section]:
    if rates.run is None:
        return [*([no_network()] if has(NETWORK_MAP) else []), *_by_zone(rates.rates)]
    return run_pictures(request, TariffRun.objects.get(run=rates.run))


def point_pictures(request: HttpRequest, point: str) -> list[Section]:
    """The month asked for, or else the last that has readings."""
    snapshot = Snapshot.latest()
    last = MeterDay.objects.as_of(snapshot.position).filter(point=point).aggregate(day=Max("day"))["day"]
    form = MonthForm({"month": request.GET.get("month", Month.of(last or today(snapshot)))})
    if not form.is_valid():
        return [Query(form)]
    month = form.cleaned_data["month"]

    def url(other: Month) -> str:
        return f"?month={other}#curve"

    return [
        load_curve_picture(snapshot, point, month, url=url),
        year_curve_picture(snapshot, point, regime_of(snapshot).calendar.year_of(month), url=url),
    ]


def calendar_page(request: HttpRequest) -> Page:
    snapshot = Snapshot.latest()
    form = MonthForm({"month": request.GET.get("month", Month.of(today(snapshot)).shift(-1))})
    page = Page(sections=[Query(form)])
    if not form.is_valid():
        return page
    month = form.cleaned_data["month"]
    rows = day_states(snapshot, month)
    paginator = Paginator(rows, POINTS_A_PAGE)
    shown = paginator.get_page(request.GET.get("page"))
    near = (month.shift(offset) for offset in range(-6, 7))
    months = [
        Option(month_name(m, short=True), f"?month={m}", m == month) for m in near if FIRST_YEAR <= m.year <= LAST_YEAR
    ]
    pages = [Option(str(n), f"?month={month}&page={n}", n == shown.number) for n in paginator.page_range]
    counts = {"gaps": sum(any(row.missing) for row in rows), "all": len(rows)}
    lead = _("Points with gaps: %(gaps)d of %(all)d. They come first.") if counts["gaps"] else _("No point has a gap.")
    picture = calendar_picture(
        month, list(shown), lambda code: page_url(Point, "find", code=code, month=month) + "#curve"
    )
    if rows:
        picture = replace(picture, options=[months, pages if shown.has_other_pages() else []], lead=lead % counts)
    page.sections.append(picture)
    if counts["gaps"] and request.user.has_perm(EstimateMonth.permission):
        url = page_url(Point, EstimateMonth.name, month=month)
        page.buttons.append(Button(str(EstimateMonth.title), url, EstimateMonth.icon))
    return page
