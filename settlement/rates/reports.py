from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from tariffs.charges import Charge, Rate


def rate_unit(charge: Charge, symbol: str) -> str:
    """Power, and what has no unit, is billed by the month."""
    monthly = {"kW": _("kW-month"), "MW": _("MW-month"), None: _("month")}
    return f"{symbol}/{monthly.get(charge.unit, charge.unit)}"


def rates_seen_by(agent: str, rates: Sequence[Rate], snapshot: Snapshot, year: int) -> tuple[Rate, ...]:
    """The rates that are nobody's own, and those of the points that were the agent's in that year."""
    if not any(rate.point for rate in rates):
        return tuple(rates)
    regime = regime_of(snapshot)
    own = {
        holding.point
        for month in regime.calendar.months(year)
        for holding in regime.holdings(snapshot, month).values()
        if holding.agent == agent
    }
    return tuple(rate for rate in rates if rate.point is None or rate.point in own)


def rates_report(title: str, rates: Iterable[Rate], regime: Regime) -> Report:
    listed = list(rates)
    places = {"zone": _("Zone")} if regime.wording.has_zones else {}
    places |= {"point": _("Point")} if any(rate.point for rate in listed) else {}

    def row(rate: Rate) -> list[Cell]:
        charge = regime.charges[rate.charge]
        where = [getattr(rate, place) for place in places]
        return [_(charge.label), _(rate.side.label), *where, rate.rate, rate_unit(charge, regime.currency_symbol)]

    return Report(title, [_("Charge"), _("Side"), *places.values(), _("Rate"), _("Unit")], list(map(row, listed)))
