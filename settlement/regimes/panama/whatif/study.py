"""A what-if study on the recorded inputs: the year as it stands, and with some changes. It records nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.log.writer import moved_since, writing
from settlement.metering.gaps import gap_causes
from settlement.protocol.parameters import ParameterSet
from settlement.protocol.regime import CloseRequest
from settlement.regimes.panama.inputs import connection_assets, declared_peaks, preliminary_inputs
from settlement.regimes.panama.levelised import levelised_inputs
from settlement.regimes.panama.year_close import final_inputs
from settlement.register.snapshot import Keyed, Snapshot
from settlement.register.tables import AgentRegistered
from tariffs.panama.metered_scenarios import public_holidays
from tariffs.panama.rules import CALENDAR, SoiMethod
from tariffs.panama.whatif import Changes, Outcome, Year, changed, outcome
from tariffs.refusal import Refusal, listing

R = TypeVar("R", bound=Keyed)

# These shape only the scenarios that come from the meters.
METER_SETTINGS = frozenset({"true_up_scenarios", "valley_hours", "peak_hours"})


@dataclass(frozen=True, kw_only=True)
class Question:
    """Applied in this order: the tables, the settings, the changes."""

    year: int
    uploads: Sequence[Upload] = ()
    options: LoadOptions | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    changes: Changes = field(default_factory=Changes)
    metered: bool = False


@dataclass(frozen=True, kw_only=True)
class Comparison:
    year: int
    metered: bool
    before: Outcome
    after: Outcome
    warnings: Sequence[str]


class _WithSettings(Snapshot):
    """As if some parameters had always had other values."""

    def __init__(self, position: int, settings: Mapping[str, str]) -> None:
        super().__init__(position)
        self.settings = settings

    def positions(self, kind: type[R]) -> Mapping[R, int]:
        if kind is not ParameterSet:
            return super().positions(kind)
        rows = {row: at for row, at in super().positions(kind).items() if row.subject not in self.settings}
        others = (ParameterSet(name=name, value=value) for name, value in self.settings.items())
        return rows | dict.fromkeys(others, self.position)  # type: ignore[return-value]


def compare(question: Question, *, actor: str) -> Comparison:
    metered = question.metered or not METER_SETTINGS.isdisjoint(question.settings)
    recorded = Snapshot.latest()
    before = outcome(_year(recorded, question.year, metered))
    try:
        year, warnings = _supposed(question, recorded, metered, actor)
        after = outcome(changed(year, question.changes))
    except Refusal as refusal:
        raise Refusal(_("The changes cannot be studied:"), *refusal.causes) from refusal
    warnings += [
        warning if warning in before.warnings else _("After: %(warning)s") % {"warning": warning}
        for warning in after.warnings
    ]
    warnings += [_("Before: %(warning)s") % {"warning": each} for each in before.warnings if each not in after.warnings]
    return Comparison(year=question.year, metered=metered, before=before, after=after, warnings=warnings)


def _supposed(question: Question, recorded: Snapshot, metered: bool, actor: str) -> tuple[Year, list[str]]:
    if not question.uploads:
        snapshot = _WithSettings(recorded.position, question.settings)
        return _year(snapshot, question.year, metered), _new_agents(question, snapshot)
    with writing(actor):
        if moved_since(recorded.position):
            raise Refusal(_("The inputs changed while the study ran. Run it again."))
        loaded = load(question.uploads, actor=actor, options=question.options)
        snapshot = _WithSettings(Snapshot.latest().position, question.settings)
        year = _year(snapshot, question.year, metered)
        # Read while the rows exist, so that the long calculation does not hold the log's lock.
        scenarios = {month: year.inputs.scenarios(month) for month in CALENDAR.months(question.year)}
        warnings = [*loaded.warnings, *_new_agents(question, snapshot)]
        transaction.set_rollback(True)
    return replace(year, inputs=replace(year.inputs, scenarios=scenarios.__getitem__)), warnings


def _new_agents(question: Question, snapshot: Snapshot) -> list[str]:
    """A mistyped agent would otherwise pass for a newcomer in silence."""
    named = {new.point.agent for new in question.changes.points if new.point.agent != new.point.point}
    unknown = sorted(named - snapshot.subjects(AgentRegistered.table))
    cause = _("These agents are not registered, and are taken as new: %(agents)s.")
    return [cause % {"agents": listing(unknown)}] if unknown else []


def _year(snapshot: Snapshot, year: int, metered: bool) -> Year:
    if not metered:
        return Year(inputs=preliminary_inputs(snapshot, year))
    if gaps := [cause for month in CALENDAR.months(year) for cause in gap_causes(snapshot, month)]:
        raise Refusal(_("A study on the meters needs all the readings of %(year)d.") % {"year": year}, *gaps)
    # With no gaps, a projection differs from a true-up only in that preliminary revenue can stand in for final.
    inputs = final_inputs(snapshot, CloseRequest(year=year, projected=True, in_force=None), public_holidays(year))
    soi = levelised_inputs(snapshot, year)[1] if inputs.market.rules.soi_method == SoiMethod.LEVELISED else ()
    return Year(
        inputs=replace(inputs, connections=connection_assets(snapshot, year), levelised_soi=soi),
        metered=True,
        declared_peaks=declared_peaks(snapshot, year),
    )
