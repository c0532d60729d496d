"""Where each request stands. That depends on the day and on the forecast, so it is never stored."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.declarations.extra import PEAK_DECLARATIONS
from billing.declarations.models import PeakRequest
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months
from settlement.protocol.in_force import published_rates, regime_of, today
from settlement.rates.models import TariffApproval
from settlement.register.snapshot import Snapshot


class State(models.TextChoices):
    REQUESTED = "requested", _("Not declared yet")
    OVERDUE = "overdue", _("Not declared in time")
    WAITING = "waiting", _("Declared; not in the forecast yet")
    APPLIED = "applied", _("Declared; in the forecast")
    DIFFERS = "differs", _("Declared; the forecast has another peak")


@dataclass(frozen=True)
class Declaration:
    request: PeakRequest
    state: State
    # Whether its agent may declare today.
    open: bool
    has_forecast: bool
    forecast_peak_mw: Decimal | None


def declarations(snapshot: Snapshot, requests: Iterable[PeakRequest]) -> list[Declaration]:
    regime, day, found = regime_of(snapshot), today(snapshot), []
    for request in requests:
        peaks = PEAK_DECLARATIONS.of(regime).forecast_peaks(snapshot, request.year)
        peak = peaks.get(request.point)
        is_open = not is_closed(snapshot, request.year) and day <= request.deadline
        is_open = is_open and declarers(snapshot, request.year).get(request.point) == request.agent
        found.append(Declaration(request, _state(request, peak, day), is_open, request.point in peaks, peak))
    return found


def _state(request: PeakRequest, forecast_peak: Decimal | None, day: date) -> State:
    if request.peak_mw is None:
        return State.OVERDUE if day > request.deadline else State.REQUESTED
    if forecast_peak is None:
        return State.WAITING
    return State.APPLIED if forecast_peak == request.peak_mw else State.DIFFERS


def declarers(snapshot: Snapshot, year: int) -> dict[str, str]:
    """By demand point, the agent that has it in its first active month of the year."""
    regime = regime_of(snapshot)

    def read() -> dict[str, str]:
        return {
            holding.point: holding.agent
            for month in reversed(regime.calendar.months(year))
            for holding in regime.holdings(snapshot, month).values()
            if holding.declares_peak and holding.active
        }

    return snapshot.keep(("declarers", year), read)


def is_closed(snapshot: Snapshot, year: int) -> bool:
    """Once a year has rates of its own, or a billed month, its peaks are behind somebody's bill."""
    regime = regime_of(snapshot)

    def read() -> set[int]:
        approved = TariffApproval.objects.filter(position__lte=snapshot.position).values_list("year", flat=True)
        billed = {*issued_months(snapshot), *(row.month for row in snapshot.rows(HistoryBilled))}
        return {*approved, *map(regime.calendar.year_of, billed)}

    settled = snapshot.keep("years approved or billed", read)
    return published_rates(snapshot, year) is not None or year in settled
