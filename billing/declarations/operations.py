"""Requesting peaks, extending a deadline, declaring, and carrying declarations into the forecast."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.declarations.events import PeakAnswered, PeakDeadlineExtended, PeakRequested
from billing.declarations.extra import PEAK_DECLARATIONS
from billing.declarations.models import PeakRequest
from billing.declarations.states import State, declarations, declarers, is_closed
from settlement.log.writer import Writer, writing
from settlement.metering.validation.recheck import recheck_against_register
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import BadValue, Power, quoted, required_text
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import deadline_after
from tariffs.refusal import Refusal

# To the kW, which is the unit billed. Zero is for staff to load, since it would bill no power all year.
PEAK = Power("peak_mw", nonzero=True, places=3)


def request_peaks(year: int, *, actor: str, day: date | None = None) -> list[PeakRequest]:
    """Gives the new requests. Run again, it asks only for points that are new or have changed hands."""
    with writing(actor) as log:
        snapshot = _open_year(year)
        regime, day = regime_of(snapshot), _not_in_future(day, snapshot)
        days = PEAK_DECLARATIONS.of(regime).days_to_declare
        if not (wanted := declarers(snapshot, year)):
            raise Refusal(_("No demand point is active in tariff year %(year)d.") % {"year": year})
        deadline, holidays = deadline_after(day, days, regime.calendar)
        asked = set(requests_of(year).values_list("point", "agent"))
        log.append_all(
            [
                PeakRequested(year=year, point=point, agent=agent, day=day, deadline=deadline, holidays=holidays)
                for point, agent in sorted(wanted.items() - asked)
            ]
        )
        return list(requests_of(year).filter(position__gt=snapshot.position))


def extend_deadline(year: int, deadline: date, reason: str, *, actor: str, point: str | None = None) -> None:
    """For one point, or for every request of the year that ends sooner. A deadline never moves back."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = _open_year(year)
        if deadline < today(snapshot):
            raise Refusal(_("The date cannot be before %(day)s.") % {"day": written(today(snapshot))})
        points = [each.point for each in require_requests(year, point) if each.deadline < deadline]
        if not points:
            raise Refusal(_("The deadline is already %(day)s or later.") % {"day": written(deadline)})
        log.append_all(
            [PeakDeadlineExtended(year=year, point=code, deadline=deadline, reason=reason) for code in points]
        )


def declare_peak(agent: str, year: int, point: str, peak_mw: Decimal, *, actor: str, day: date | None = None) -> None:
    """`day` is for staff who record a letter. The peak enters the forecast at once if the point has a row there."""
    try:
        peak_mw = PEAK.parse(str(peak_mw))
    except BadValue as bad:
        raise Refusal(_("The peak in MW: %(cause)s.") % {"cause": bad}) from None
    with writing(actor) as log:
        snapshot = _open_year(year)
        (request,), day = require_requests(year, point), _not_in_future(day, snapshot)
        if not agent == request.agent == declarers(snapshot, year).get(point):
            cause = _("%(point)s is no longer a demand point of %(agent)s in %(year)d.")
            raise Refusal(cause % {"point": point, "agent": agent, "year": year})
        if day > request.deadline:
            cause = _("The deadline to declare was %(day)s. Ask the company to extend it.")
            raise Refusal(cause % {"day": written(request.deadline)})
        if day < (earliest := request.declared or request.requested):
            raise Refusal(_("The date cannot be before %(day)s.") % {"day": written(earliest)})
        if peak_mw != request.peak_mw:
            log.append(PeakAnswered(year=year, point=point, agent=agent, day=day, peak_mw=peak_mw))
            _into_forecast(log, require_requests(year, point))


def apply_declarations(year: int, *, actor: str, point: str | None = None) -> list[str]:
    """After a forecast was loaded: put the declared peaks into it. Gives the points whose row changed."""
    with writing(actor) as log:
        _open_year(year)
        return _into_forecast(log, require_requests(year, point))


def requests_of(year: int) -> QuerySet[PeakRequest]:
    return PeakRequest.objects.filter(year=year).order_by("point")


def _into_forecast(log: Writer, requests: Sequence[PeakRequest]) -> list[str]:
    snapshot = Snapshot.latest()
    regime, rows = PEAK_DECLARATIONS.of(regime_of(snapshot)), {}
    for each in declarations(snapshot, requests):
        request = each.request
        stands = declarers(snapshot, request.year).get(request.point) == request.agent
        if stands and each.has_forecast and request.peak_mw is not None and each.state != State.APPLIED:
            rows[request.point] = regime.forecast_with_peak(snapshot, request.year, request.point, request.peak_mw)
    log.append_all(list(rows.values()))
    recheck_against_register(log, snapshot)
    return list(rows)


def _open_year(year: int) -> Snapshot:
    snapshot = Snapshot.latest()
    if is_closed(snapshot, year):
        cause = _("Tariff year %(year)d is already approved or billed, so its peaks can no longer be declared.")
        raise Refusal(cause % {"year": year})
    return snapshot


def require_requests(year: int, point: str | None) -> list[PeakRequest]:
    if requests := [each for each in requests_of(year) if point in (None, each.point)]:
        return requests
    if point is None:
        raise Refusal(_("The peaks of %(year)d have not been requested.") % {"year": year})
    raise Refusal(
        _("The peak of %(point)s in %(year)d has not been requested.") % {"point": quoted(point), "year": year}
    )


def _not_in_future(day: date | None, snapshot: Snapshot) -> date:
    if day and day > today(snapshot):
        raise Refusal(_("The date cannot be after today."))
    return day or today(snapshot)
