"""The charts of finance's reports."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.reports.collections import Collections
from billing.reports.guarantees import Exposure
from billing.reports.regulator import RegulatorPack, income_name
from billing.reports.revenue import Revenue
from peaje.web.kit.cells import currency_symbol
from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.axes import category_axis, value_axis
from peaje.web.pictures.chart import Chart, Part
from peaje.web.pictures.words import month_name
from settlement.protocol.active import active_regime
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.money import ZERO

COLOURS = ("picture-generation", "picture-demand", "picture-estimated")
MOST_AGENTS = 12


def revenue_picture(found: Revenue) -> Picture | None:
    months = active_regime().calendar.months(found.year)
    series = {_("Revenue"): [found.by_month.get(month, ZERO) for month in months]}
    return _bars(_("Revenue by month"), [month_name(month, short=True) for month in months], _("Month"), series)


def collections_picture(found: Collections) -> Picture | None:
    flows = found.by_month.values()
    series = {
        _("Billed"): [each.billed for each in flows],
        _("Collected"): [each.collected for each in flows],
        _("Outstanding"): [each.outstanding for each in flows],
    }
    names = [month_name(Month(month), short=True) for month in found.by_month]
    return _bars(_("Billed, collected and outstanding"), names, _("Month"), series)


def guarantees_picture(found: Exposure) -> Picture | None:
    covers = sorted(found.agents, key=lambda each: (-each.shortfall, -each.debt))[:MOST_AGENTS]
    series = {_("Debt"): [each.debt for each in covers], _("Guarantees in force"): [each.in_force for each in covers]}
    return _bars(_("The agents with most debt uncovered"), [each.agent for each in covers], _("Agent"), series)


def regulator_picture(pack: RegulatorPack) -> Picture | None:
    series = {
        _("Allowed"): [each.allowed or ZERO for each in pack.activities],
        _("Billed"): [each.billed for each in pack.activities],
        _("Trued up"): [each.trued_up for each in pack.activities],
    }
    return _bars(
        _("Revenue by activity"), [income_name(each.income) for each in pack.activities], _("Activity"), series
    )


def _bars(title: str, names: Sequence[str], subject: str, series: Mapping[str, Sequence[Decimal]]) -> Picture | None:
    """A series of zeros is left out, and with no other there is no picture."""
    drawn = [
        (label, amounts, css) for (label, amounts), css in zip(series.items(), COLOURS, strict=False) if any(amounts)
    ]
    if not drawn:
        return None
    symbol = currency_symbol()
    values = [float(amount) for amounts in series.values() for amount in amounts]
    chart = Chart(category_axis(names, subject), value_axis(values, symbol))
    for index, name in enumerate(names):
        bars = [
            [Part(float(amounts[index]), css, f"{name}\n{label}\n{symbol} {written(amounts[index])}")]
            for label, amounts, css in drawn
        ]
        chart.bars(index, bars)
    return Picture(title=title, panels=[Panel(chart.drawn(title), [Key(label, css) for label, _amounts, css in drawn])])
