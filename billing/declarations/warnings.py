"""What whoever calculates or approves a tariff should know of its year's declarations."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.declarations.models import PeakRequest
from billing.declarations.states import State, declarations, is_closed
from settlement.register.snapshot import Snapshot
from tariffs.refusal import listing


def waiting_declarations(snapshot: Snapshot, year: int) -> Iterator[str]:
    requests = list(PeakRequest.objects.filter(year=year).order_by("point"))
    if not requests or is_closed(snapshot, year):
        return
    found = declarations(snapshot, requests)
    if points := [each.request.point for each in found if each.state == State.REQUESTED and each.open]:
        text = _("The peaks of %(points)s can still be declared. Approving a tariff closes the declarations.")
        yield text % {"points": listing(points)}
    if points := [each.request.point for each in found if each.state in (State.WAITING, State.DIFFERS)]:
        text = _("The declared peaks of %(points)s are not in the forecast, so the tariff does not use them.")
        yield text % {"points": listing(points)}
