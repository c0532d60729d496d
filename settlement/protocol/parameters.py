"""Named settings that are part of the record, since they change what is billed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Annotated, Any, Generic, TypeVar

from django.utils.translation import gettext, gettext_noop

from settlement.protocol.active import active_regime, regime_named
from settlement.protocol.regime import Regime
from settlement.register.columns import BadValue, Code, Column, Day, Text, quoted
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from settlement.wired import listed, wired
from tariffs.versions import under

T = TypeVar("T")


@cache
def parameters_of(regime: Regime) -> dict[str, "Parameter[Any]"]:
    return {each.name: each for each in (*wired("PARAMETERS", regime.extras), *regime.parameters)}


class _OfActiveRegime(Mapping[str, "Parameter[Any]"]):
    def __getitem__(self, name: str) -> "Parameter[Any]":
        return parameters_of(active_regime())[name]

    def __iter__(self) -> Iterator[str]:
        return iter(parameters_of(active_regime()))

    def __len__(self) -> int:
        return len(parameters_of(active_regime()))


PARAMETERS = _OfActiveRegime()


@dataclass(frozen=True, kw_only=True)
class ParameterSet(Row):
    table = "parameters"
    title = gettext_noop("Parameters")
    key_fields = ("name", "since")

    name: Annotated[str, Code(gettext_noop("name"))]
    since: Annotated[date | None, Day(gettext_noop("from"), header="from")] = None
    value: Annotated[str, Text(gettext_noop("value"), longest=600)]

    def faults(self) -> Iterator[Fault]:
        if self.name not in PARAMETERS and any(self.name in parameters_of(regime_named(n)) for n in listed("REGIMES")):
            cause = gettext("%(value)s is a parameter of another regime, and the one in force is %(regime)s")
            yield "name", cause % {"value": quoted(self.name), "regime": active_regime().name}
            return
        if self.name not in PARAMETERS:
            yield (
                "name",
                gettext("%(value)s is not a parameter; the parameters are: %(names)s")
                % {
                    "value": quoted(self.name),
                    "names": ", ".join(sorted(PARAMETERS)),
                },
            )
            return
        try:
            PARAMETERS[self.name].column.parse(self.value)
        except BadValue as bad:
            yield "value", f"{self.name}: {bad}"


@dataclass(frozen=True)
class Parameter(Generic[T]):
    """A regime or the wiring lists it. Its column's label says what it means."""

    name: str
    column: Column[Any]
    default: T
    # The defaults of earlier versions of the rules, by the last version that had each.
    superseded: Mapping[int, T] = field(default_factory=dict, compare=False)

    def row(self, snapshot: Snapshot, day: date) -> ParameterSet | None:
        """The setting in force on a day."""
        rows = snapshot.by_subject(ParameterSet).get(self.name, ())
        return next((row for row in reversed(rows) if row.since is None or row.since <= day), None)

    def on(self, snapshot: Snapshot, day: date) -> T:
        row = self.row(snapshot, day)
        if row is None:
            return under(snapshot.rules_version, self.default, self.superseded)
        value: T = self.column.parse(row.value)
        return value
