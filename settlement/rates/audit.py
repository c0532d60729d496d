from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext as _

from settlement.log.recalculation import differs, recalculated, since_corrected
from settlement.protocol.in_force import regime_of
from settlement.rates.models import TariffApproval, TariffRun
from settlement.register.snapshot import Snapshot


def tariffs_recalculate() -> Iterator[str]:
    last_approved = dict(TariffApproval.objects.order_by("position").values_list("year", "run"))
    for run in TariffRun.objects.order_by("run"):
        yield from recalculated(run, run.rules_version, partial(_differences, run))
        if last_approved.get(run.year) == run.run:
            yield from since_corrected(run, run.rules_version, partial(_changes, run))


def _differences(run: TariffRun) -> Iterator[str]:
    if not _agrees(run, Snapshot.of(run)):
        yield differs(run)


def _changes(run: TariffRun) -> Iterator[str]:
    if not _agrees(run, Snapshot(run.as_of)):
        yield _("Its rates would now differ. Calculate the tariff again; once approved, billing issues the difference.")


def _agrees(run: TariffRun, snapshot: Snapshot) -> bool:
    return regime_of(snapshot).calculate_tariff(snapshot, run.year).rates == run.rates
