"""What each point is billed on in a month (Art. 170, 189 m-o, 197 step 8 and Ley 45 de 2004)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from tariffs.calendar import Month
from tariffs.language import gettext as _
from tariffs.language import gettext_noop
from tariffs.money import KW_PER_MW
from tariffs.panama.market import Capacity, Market, Point, PointKind
from tariffs.panama.rules import Rules
from tariffs.refusal import listing, refuse_if_any
from tariffs.terms import Terms, term, terms_of

NONE = Decimal(0)


class Payer(StrEnum):
    REGULAR = "regular"
    EXEMPT = "exempt"
    SPORADIC = "sporadic"


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A point as it stands in one month."""

    point: str
    month: Month
    agent: str
    node: str
    zone: int
    kind: PointKind
    active: bool
    payer: Payer
    # Energy up to this power is free in each clock hour; None where all of it is free.
    free_mw: Decimal | None
    # Installed capacity (Cinst) or peak (Pmad); zero while the point is not active.
    own_mw: Decimal = NONE
    stamp_mw: Decimal = NONE
    nameplate_mw: Decimal = NONE
    pays_connection: bool = True
    stamp_terms: Terms | None = field(default=None, compare=False, repr=False)

    @property
    def own_power(self) -> Terms:
        return _own_power(self.kind, self.own_mw)

    @property
    def own_quantity(self) -> Terms:
        return _in_kw(self.own_power)

    @property
    def stamp_quantity(self) -> Terms:
        return _in_kw(terms_of(self.stamp_mw, self.stamp_terms))

    @property
    def own_kw(self) -> Decimal:
        return self.own_quantity.decimal

    @property
    def stamp_kw(self) -> Decimal:
        return self.stamp_quantity.decimal


def stamp_power(own: Terms, exempt_mw: Decimal) -> Terms:
    """Art. 197 step 8: the MW on which a regular payer pays the stamp."""
    return own.less(term(exempt_mw, gettext_noop("Exempt (MW)")))


def _own_power(kind: PointKind, mw: Decimal) -> Terms:
    peak, capacity = gettext_noop("Declared peak (MW)"), gettext_noop("Installed capacity (MW)")
    return term(mw, peak if kind == PointKind.DEMAND else capacity)


def _in_kw(mw: Terms) -> Terms:
    return mw.in_unit("MW") * KW_PER_MW


def standings(market: Market, peaks: Mapping[str, Decimal], months: Iterable[Month]) -> list[Standing]:
    """Every point in every month. `peaks` are the tariff year's, declared or measured."""
    result = [_standing(market, code, month, peaks) for month in months for code in sorted(market.points)]
    active = {(each.point, each.kind) for each in result if each.active}
    no_peak = sorted(code for code, kind in active if kind == PointKind.DEMAND and code not in peaks)
    no_capacity = sorted(code for code, kind in active if kind == PointKind.GENERATOR and not market.capacity.get(code))
    causes = []
    if no_peak:
        causes.append(
            _("No declared peak for the active demand points %(points)s. Load it in the forecast table.")
            % {"points": listing(no_peak)}
        )
    if no_capacity:
        causes.append(
            _("No installed capacity for the generators %(points)s. Load it in the table of capacity.")
            % {"points": listing(no_capacity)}
        )
    refuse_if_any(causes)
    return result


def _standing(market: Market, code: str, month: Month, peaks: Mapping[str, Decimal]) -> Standing:
    rules, point = market.rules, market.point(code, month)
    active = market.is_active(code, month)
    own = exemption = nameplate = NONE
    free: Decimal | None = NONE
    pays_connection = True
    if point.kind.is_trade:
        payer = Payer.SPORADIC
    elif point.kind == PointKind.DEMAND:
        payer = Payer.REGULAR
        own = peaks.get(code, NONE) if active else NONE
    else:
        capacity = market.capacity.get(code, ())
        own = _installed(capacity, month, rules) if active else NONE
        nameplate = _nameplate(capacity, month)
        exemption = _running_exemption(market.points[code], point, month, rules)
        pays_connection = nameplate > max(rules.small_plant_mw, exemption)
        if point.wind_or_solar:
            payer, free = Payer.SPORADIC, _free_of_sporadic_use(nameplate, rules)
        elif pays_connection:
            payer, free = Payer.REGULAR, exemption
        else:
            payer, free = Payer.EXEMPT, None
    stamp = stamp_power(_own_power(point.kind, own), exemption) if payer == Payer.REGULAR else term(NONE)
    return Standing(
        point=code,
        month=month,
        agent=point.agent,
        node=point.node,
        zone=market.node(point.node, month).zone,
        kind=point.kind,
        active=active,
        payer=payer,
        free_mw=free,
        own_mw=own,
        stamp_mw=stamp.decimal,
        stamp_terms=stamp,
        nameplate_mw=nameplate,
        pays_connection=pays_connection,
    )


def _installed(capacity: Sequence[Capacity], month: Month, rules: Rules) -> Decimal:
    return next((step.mw for step in reversed(capacity) if rules.counts(step.since, month)), NONE)


def _nameplate(capacity: Sequence[Capacity], month: Month) -> Decimal:
    """The largest capacity in force on any day of the month."""
    first, last = month.first_day, month.last_day
    at_start = next((step.mw for step in reversed(capacity) if step.since <= first), NONE)
    return max([at_start, *(step.mw for step in capacity if first < step.since <= last)])


def _running_exemption(versions: Sequence[Point], current: Point, month: Month, rules: Rules) -> Decimal:
    """The exemption stays with the point: a later version that is silent on it keeps it."""
    so_far = versions[: versions.index(current) + 1]
    granted = next((version for version in reversed(so_far) if version.exempt_mw is not None), None)
    if granted is None or granted.exempt_mw is None or rules.counts(granted.exempt_until, month):
        return NONE
    return granted.exempt_mw


def _free_of_sporadic_use(nameplate: Decimal, rules: Rules) -> Decimal | None:
    """Art. 189 m i."""
    if nameplate <= rules.sporadic_free_mw:
        return None
    return rules.sporadic_free_mw if nameplate <= rules.sporadic_partial_mw else NONE


def split_plant_warnings(year: Iterable[Standing]) -> list[str]:
    """Art. 170 c: a plant must not be split to fall under a threshold."""
    plants: defaultdict[tuple[str, str, Month], list[str]] = defaultdict(list)
    for each in year:
        if each.active and each.kind == PointKind.GENERATOR:
            plants[each.agent, each.node, each.month].append(each.point)
    warnings = (
        _(
            "%(agent)s has several generator points on node %(node)s (%(points)s). If they are one plant, "
            "register them as one point (Art. 170)."
        )
        % {"agent": agent, "node": node, "points": listing(points)}
        for (agent, node, _month), points in plants.items()
        if len(points) > 1
    )
    return list(dict.fromkeys(warnings))
