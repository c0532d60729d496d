"""Rates by zone, generation against demand."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.axes import category_axis, value_axis
from peaje.web.pictures.chart import Chart, Part
from peaje.web.pictures.svg import WIDTH, drawing, shortened, tag, text
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.rates.reports import rate_unit, rates_report
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.charges import Charge, Rate, Side
from tariffs.money import round_half_up, total

Card = Mapping[tuple[str, Side, int | None], Decimal]

SHADES = 3
NAMES_WIDTH, ROW, BAR = 400, 38, 14


def rates_picture(rates: Iterable[Rate], regime: Regime | None = None) -> Picture:
    """For each unit, a panel of the charges that differ by zone, and one of those that do not."""
    regime, listed = regime or regime_of(Snapshot.latest()), list(rates)
    title = _("Rates by zone")
    if not listed:
        return Picture(title=title, note=_("There are no rates to draw."))
    card = {(rate.charge, rate.side, rate.zone): rate.rate for rate in listed}
    zonal = {rate.charge for rate in listed if rate.zone is not None}
    groups: dict[tuple[bool, str], list[Charge]] = {}
    for code in dict.fromkeys(rate.charge for rate in listed):
        charge = regime.charges[code]
        groups.setdefault((code not in zonal, rate_unit(charge, regime.currency_symbol)), []).append(charge)
    return Picture(
        title=title,
        anchor="rates",
        panels=[(_flat if flat else _by_zone)(card, charges, unit) for (flat, unit), charges in sorted(groups.items())],
        figures=rates_report(_("Figures"), listed, regime),
    )


def _name(charge: Charge, side: Side) -> str:
    return f"{capfirst(_(side.label))}: {_(charge.label)}"


def _by_zone(card: Card, charges: Sequence[Charge], unit: str) -> Panel:
    codes = [charge.code for charge in charges]
    found = {zone for code, _side, zone in card if code in codes}
    zones = sorted(found, key=lambda zone: (zone is None, zone))
    names = [_("Others") if zone is None else str(zone) for zone in zones]
    series = {
        side: {
            charge: f"picture-{side} picture-shade-{index % SHADES}"
            for index, charge in enumerate(charges)
            if any((charge.code, side, zone) in card for zone in zones)
        }
        for side in Side
    }

    def stack(side: Side, zone: int | None) -> dict[Charge, Decimal]:
        """A rate with no zone holds in every zone that has none of its own."""
        rates = {each: card.get((each.code, side, zone), card.get((each.code, side, None))) for each in series[side]}
        return {charge: rate for charge, rate in rates.items() if rate}

    stacks = [{side: stack(side, zone) for side in Side} for zone in zones]
    ends = [
        float(total(rate for rate in each.values() if (rate > 0) == upwards))
        for pair in stacks
        for each in pair.values()
        for upwards in (True, False)
    ]
    chart = Chart(category_axis(names, _("Zone")), value_axis(ends, unit))
    for index, (name, pair) in enumerate(zip(names, stacks, strict=True)):
        parts = [
            [
                Part(
                    float(rate), series[side][each], f"{_('Zone')} {name}\n{_name(each, side)}\n{written(rate)} {unit}"
                )
                for each, rate in rates.items()
            ]
            for side, rates in pair.items()
        ]
        sums = (total(rates.values()) for rates in pair.values())
        chart.bars(index, parts, [written(round_half_up(each, 2)) if each else "0" for each in sums])
    legend = [Key(_name(charge, side), css) for side in Side for charge, css in series[side].items()]
    return Panel(chart.drawn(f"{_('Rates by zone')} ({unit})"), legend)


def _flat(card: Card, charges: Sequence[Charge], unit: str) -> Panel:
    """Lying down, since charges have long names."""
    rates = {
        (each, side): card[each.code, side, None]
        for each in charges
        for side in Side
        if (each.code, side, None) in card
    }
    axis = value_axis([float(rate) for rate in rates.values()], unit)
    top, bottom = 34, 34 + ROW * len(charges)

    def x(value: float) -> float:
        return NAMES_WIDTH + axis.fraction(value) * (WIDTH - NAMES_WIDTH - 50)

    heading = _("The same in every zone")
    marks = [
        text(12, 16, heading, "picture-strong"),
        text(x((axis.low + axis.high) / 2), bottom + 35, unit, "picture-axis-name", "middle"),
    ]
    for value, label in axis.ticks:
        marks.append(
            tag("line", "picture-grid" if value else "picture-zero", x1=x(value), x2=x(value), y1=top, y2=bottom)
        )
        marks.append(text(x(value), bottom + 14, label, "picture-x", "middle"))
    for row, charge in enumerate(charges):
        middle = top + ROW * (row + 0.5)
        marks.append(text(12, middle, shortened(_(charge.label), NAMES_WIDTH)))
        sides = [side for side in Side if (charge, side) in rates]
        for index, side in enumerate(sides):
            rate, y = rates[charge, side], middle + (index - len(sides) / 2) * BAR
            left, right = sorted((x(0), x(float(rate))))
            tip = f"{_name(charge, side)}\n{written(rate)} {unit}"
            marks.append(
                tag("rect", f"picture-bar picture-{side}", tip=tip, x=left, y=y, width=right - left, height=BAR - 1)
            )
            marks.append(text(right + 6, y + BAR / 2 - 1, written(rate), "picture-value"))
    legend = [Key(str(capfirst(_(side.label))), f"picture-{side}") for side in Side]
    return Panel(drawing(f"{heading} ({unit})", bottom + 48, marks), legend)
