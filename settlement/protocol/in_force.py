"""The regime that an installation runs under. It has one."""

from datetime import date
from enum import StrEnum

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.log.events import EVENT_TYPES
from settlement.log.models import LogEntry
from settlement.protocol.active import regime_named
from settlement.protocol.parameters import Parameter, ParameterSet, parameters_of
from settlement.protocol.regime import RatesInForce, Regime
from settlement.register.columns import Choice
from settlement.register.snapshot import Snapshot
from settlement.wired import listed
from tariffs.refusal import Refusal, listing

RegimeName = StrEnum("RegimeName", {name.upper(): name for name in listed("REGIMES")})  # type: ignore[misc]
REGIME = Parameter("regime", Choice(_("the regulation in force"), options=RegimeName), next(iter(RegimeName)))

# The events that mean the same under every regime.
NEUTRAL_EVENTS = ("FileLoaded", "ParameterSet", "AgentRegistered", "IndexPublished", "RowWithdrawn")


def check_regime_kept(before: Snapshot, after: Snapshot) -> None:
    """Refuse a change of regime between the two, once anything that depends on it is recorded."""
    was, now = regime_of(before), regime_of(after)
    if was is now:
        return
    earlier = LogEntry.objects.filter(position__lte=before.position).exclude(type__in=NEUTRAL_EVENTS)
    holding = sorted({gettext(EVENT_TYPES[name].title) for name in earlier.values_list("type", flat=True).distinct()})
    old, new = parameters_of(was), parameters_of(now)
    set_before = before.subjects(ParameterSet.table)
    holding += sorted(name for name in old if name in set_before and old[name] is not new.get(name))
    if holding:
        cause = gettext(
            "The regime cannot change from %(was)s to %(now)s, since these were recorded under it: %(names)s."
        )
        raise Refusal(cause % {"was": was.name, "now": now.name, "names": listing(holding)})


def regime_of(snapshot: Snapshot) -> Regime:
    return regime_named(REGIME.on(snapshot, date.max))


def regime_in_force() -> Regime:
    return regime_of(Snapshot.latest())


def published_rates(snapshot: Snapshot, year: int) -> RatesInForce | None:
    return regime_of(snapshot).published_rates(snapshot, year)


def today(snapshot: Snapshot) -> date:
    """The day on the regime's clock, whatever the server's."""
    return regime_of(snapshot).calendar.local_day(timezone.now())
