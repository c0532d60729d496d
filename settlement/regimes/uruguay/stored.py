"""What earlier results hand on: the approved tariff to its months, and the approved close to the next tariff."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from django.utils.translation import gettext as _

from settlement.log.formats import Format
from settlement.protocol.regime import RatesInForce
from settlement.rates.models import TariffApproval
from settlement.regimes.uruguay.year_tables import Correction, CorrectionBrought
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals
from tariffs.money import total
from tariffs.refusal import Refusal
from tariffs.uruguay.close import Close
from tariffs.uruguay.corrections import Corrections
from tariffs.uruguay.revenue import Substage
from tariffs.uruguay.tariff import Tariff

R = TypeVar("R", bound=Row)

TARIFF_WORKINGS = Format(name="uruguay_tariff_workings", kind=Tariff)
CLOSE_WORKINGS = Format(name="uruguay_close_workings", kind=Close)


def of_year(snapshot: Snapshot, kind: type[R], year: int) -> list[R]:
    """For a table whose key starts with the year."""
    return list(snapshot.by_subject(kind).get(str(year), ()))


def tariff_of(snapshot: Snapshot, rates: RatesInForce) -> Tariff:
    blob = rates.workings_blob
    assert blob, "this regime has no published rates"
    return snapshot.keep(("tariff", blob), lambda: TARIFF_WORKINGS.fetch(blob))


def approved_corrections(snapshot: Snapshot, year: int) -> Corrections | None:
    """Of that year's close, as last approved."""
    runs = [approval.run for approval in approvals(snapshot) if approval.year == year]
    return CLOSE_WORKINGS.fetch(runs[-1].workings_blob).corrections if runs else None


def corrections_for(snapshot: Snapshot, year: int) -> tuple[Corrections, list[str]]:
    """What enters a year's tolls, and any warning."""
    facts, rows = {"year": year, "before": year - 1}, of_year(snapshot, CorrectionBrought, year)
    if approved := approved_corrections(snapshot, year - 1):
        unused = _("The close of %(before)d is approved, so the rows of corrections for %(year)d are not used.")
        return approved, [unused % facts] if rows else []
    if rows:
        return _brought(rows), []
    if TariffApproval.objects.filter(year=year - 1, position__lte=snapshot.position).exists():
        cause = _(
            "The tolls of %(year)d need the corrections of %(before)d. Approve its true-up, "
            "or load estimates into the table corrections."
        )
        raise Refusal(cause % facts)
    return Corrections(), [_("No corrections of %(before)d are known, so they count as zero.") % facts]


def _brought(rows: Iterable[CorrectionBrought]) -> Corrections:
    def amount(correction: Correction, substage: Substage | None = None) -> Decimal:
        return total(row.amount for row in rows if (row.correction, row.substage) == (correction, substage))

    return Corrections(
        performance={substage: amount(Correction.PERFORMANCE, substage) for substage in Substage},
        demand=amount(Correction.DEMAND),
        injections=amount(Correction.INJECTIONS),
        tariff_income=amount(Correction.TARIFF_INCOME),
    )
