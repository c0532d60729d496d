"""Which rates a year is billed on."""

from dataclasses import replace

from django.utils.translation import gettext as _

from settlement.protocol.active import active_regime
from settlement.protocol.in_force import published_rates
from settlement.protocol.regime import RatesInForce
from settlement.rates.models import CarriedRates, TariffApproval
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal, listing


def rates_in_force(snapshot: Snapshot, year: int) -> RatesInForce | None:
    """The approved tariff or the published rates, whichever was recorded last; else carried rates."""
    approved, published = _approved(snapshot, year), published_rates(snapshot, year)
    if approved and published and published.position > approved.position:
        _check_replaces_whole(approved, published)
        return published
    if own := approved or published:
        return own
    if CarriedRates.objects.filter(year=year, position__lte=snapshot.position).exists():
        earlier = rates_in_force(snapshot, year - 1)
        return replace(earlier, provisional=True) if earlier else None
    return None


def no_rates_cause(year: int) -> str:
    if not any(table.name == "published_rates" for table in active_regime().tables):
        return _(
            "Tariff year %(year)d has no approved tariff. Calculate and approve one, "
            "or carry the last rates forward as provisional."
        ) % {"year": year}
    return _(
        "Tariff year %(year)d has no approved tariff. Calculate and approve one, load its published rates, "
        "or carry the last rates forward as provisional."
    ) % {"year": year}


def _approved(snapshot: Snapshot, year: int) -> RatesInForce | None:
    approvals = TariffApproval.objects.filter(year=year, position__lte=snapshot.position)
    approval = approvals.select_related("run").order_by("position").last()
    if approval is None:
        return None
    return RatesInForce(
        year=year,
        rates=approval.run.rates,
        reference=approval.reference_at(snapshot.position),
        position=approval.position,
        run=approval.run.run,
        workings_blob=approval.run.workings_blob,
    )


def _check_replaces_whole(approved: RatesInForce, published: RatesInForce) -> None:
    """One corrected row must not silently stand in for a whole tariff."""
    printed = {rate.charge for rate in published.rates}
    if missing := sorted({rate.charge for rate in approved.rates} - printed):
        raise Refusal(
            _(
                "The published rates of %(year)d replace its approved tariff, but have no %(charges)s. "
                "Load the whole published tariff, or approve the calculated one again."
            )
            % {"year": approved.year, "charges": listing(missing)}
        )
