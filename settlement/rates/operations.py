"""Calculating a preliminary tariff, and putting rates in force."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from settlement.four_eyes import calculators_of, require_another_person
from settlement.intake.preview import TouchedInvoice, invoice_doubts, invoices_touched
from settlement.jobs.kinds import Spread
from settlement.log.writer import writing
from settlement.protocol.in_force import published_rates, regime_of, today
from settlement.protocol.regime import RatesInForce
from settlement.rates.events import RatesCarriedForward, TariffApproved, TariffCalculated
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import TariffApproval, TariffRun
from settlement.rates.runs import next_run_number, run_to_approve, stale_run_warning, unless_set_aside
from settlement.register.columns import required_text
from settlement.register.snapshot import Snapshot
from settlement.wired import listed, wired
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class Approved:
    run: TariffRun
    reference: str
    warnings: list[str]
    # Those issued on the rates that it replaced.
    invoices: Sequence[TouchedInvoice] = ()


YearWarnings = Callable[[Snapshot, int], Iterable[str]]


def warns_of_years(find: YearWarnings) -> YearWarnings:
    """For another program, which may know of something that a year's tariff should wait for."""
    listed("YEAR_WARNINGS").append(find)
    return find


def year_warnings(year: int) -> list[str]:
    """As things stand today, so they are never stored with a run."""
    snapshot = Snapshot.latest()
    return [text for find in wired("YEAR_WARNINGS") for text in find(snapshot, year)]


def calculate_tariff(year: int, *, actor: str, spread: Spread | None = None) -> TariffRun:
    """Store a run, unless the year's latest run already says the same."""
    snapshot = Snapshot.latest()
    regime = regime_of(snapshot)
    tariff = regime.calculate_tariff(snapshot, year, spread)
    with writing(actor) as log:
        latest = TariffRun.objects.filter(year=year).order_by("run").last()
        if (
            latest
            and latest.rates == tariff.rates
            and regime.tariff_workings.holds(latest.workings_blob, tariff.workings)
        ):
            return latest
        run = next_run_number(TariffRun)
        log.append(
            TariffCalculated(
                year=year,
                run=run,
                as_of=snapshot.position,
                rules_version=snapshot.rules_version,
                rates=tariff.rates,
                warnings=tariff.warnings,
                workings_blob=regime.tariff_workings.store(tariff.workings),
            )
        )
    return TariffRun.objects.get(run=run)


def tariff_preparers(run: TariffRun) -> set[str]:
    """Everyone who calculated these rates for this year, in whichever run."""
    return calculators_of(TariffRun.objects.filter(year=run.year, stored_rates=run.stored_rates), "tariff", "run")


@transaction.atomic
def approve_tariff(
    year: int, reference: str, *, actor: str, run: int | None = None, four_eyes: bool = False
) -> Approved:
    """Put a stored run in force: the one named, else the latest, else a new one."""
    reference = required_text(reference, _("the regulator's reference"))
    chosen = run_to_approve(TariffRun.objects.all(), year, reference, run)
    warnings = [*(_staleness(chosen) if chosen else []), *year_warnings(year)]
    chosen = chosen or unless_set_aside(calculate_tariff(year, actor=actor))
    with writing(actor) as log:
        if four_eyes:
            require_another_person(actor, tariff_preparers(chosen))
        last = TariffApproval.objects.filter(year=year).order_by("position").last()
        snapshot = Snapshot.latest()
        published = published_rates(snapshot, year)
        displaced = last and published and published.position > last.position
        if not last or displaced or (last.run_id, last.reference) != (chosen.run, reference):
            log.append(TariffApproved(year=year, run=chosen.run, reference=reference))
        invoices = _invoices_on_other_rates(snapshot, year)
        warnings += invoice_doubts(invoices)
        log.weigh(warnings)
    return Approved(chosen, reference, warnings, invoices)


def _invoices_on_other_rates(before: Snapshot, year: int) -> list[TouchedInvoice]:
    """Later years count too, since they may be billed on this one's rates, carried forward."""
    after, calendar = Snapshot.latest(), regime_of(before).calendar
    years = range(year, max(year, today(after).year) + 2) if after.position > before.position else ()
    return invoices_touched(before, after, frozenset(month for each in years for month in calendar.months(each)))


def carry_rates_forward(year: int, reason: str, *, actor: str) -> RatesInForce:
    """Bill a year whose tariff is late on the last rates in force, marked provisional."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        current = rates_in_force(Snapshot.latest(), year)
        if current and not current.provisional:
            raise Refusal(_("Tariff year %(year)d already has its own rates in force.") % {"year": year})
        if current is None:
            log.append(RatesCarriedForward(year=year, reason=reason))
        carried = rates_in_force(Snapshot.latest(), year)
        if carried is None:
            raise Refusal(_("Tariff year %(year)d has no rates in force to carry forward.") % {"year": year - 1})
        return carried


def _staleness(run: TariffRun) -> list[str]:
    snapshot = Snapshot.latest()
    return stale_run_warning(run, lambda: regime_of(snapshot).calculate_tariff(snapshot, run.year).rates == run.rates)
