from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from billing.declarations.models import PeakRequest
from billing.declarations.states import Declaration
from settlement.log.codec import to_json
from settlement.reports.report import Report, written
from tariffs.refusal import listing


def declaration_json(declaration: Declaration) -> Any:
    """What its agent may see: not the forecast's peak, which may be another owner's."""
    names = ("year", "point", "agent", "requested", "deadline", "declared", "peak_mw")
    fields = {name: getattr(declaration.request, name) for name in names}
    return to_json({**fields, "state": declaration.state.value, "open": declaration.open})


def declarations_report(title: str, declarations: Iterable[Declaration]) -> Report:
    """For staff."""
    return Report(
        title,
        [
            *(_("Point"), _("Tariff year"), _("Agent"), _("deadline").capitalize(), _("State")),
            *(_("Declared (MW)"), _("In the forecast (MW)")),
        ],
        [
            [
                *(each.request.point, str(each.request.year), each.request.agent, each.request.deadline),
                *(str(each.state.label), each.request.peak_mw, each.forecast_peak_mw),
            ]
            for each in declarations
        ],
    )


def requested_text(requests: Sequence[PeakRequest]) -> str:
    if not requests:
        return _("Every demand point had already been asked for.")
    points = listing(each.point for each in requests)
    return _("Asked for %(points)s. The deadline is %(day)s.") % {
        "points": points,
        "day": written(requests[0].deadline),
    }


def applied_text(points: Sequence[str]) -> str:
    if not points:
        return _("No forecast changed.")
    return _("The forecast now has the declared peak of %(points)s.") % {"points": listing(points)}
