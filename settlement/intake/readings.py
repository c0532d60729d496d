"""Loading the readings table."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.files.sheets import Sheet
from settlement.intake.cells import key_values
from settlement.intake.inspection import inspect_days
from settlement.intake.table import Loading, Tally
from settlement.log.writer import Writer
from settlement.metering.files.batch import read_batches
from settlement.metering.files.layouts import is_readings
from settlement.metering.meters import meter_days
from settlement.metering.recording import blank_days, merge, record_days
from settlement.protocol.regime import Regime
from settlement.register.columns import BadValue, CalendarMonth, Day, Number, Reference, Text, quoted
from settlement.register.rows import Field
from settlement.register.snapshot import Snapshot


@dataclass(frozen=True)
class ReadingsTable:
    regime: Regime

    name = "readings"
    title = gettext_noop("Readings")
    fields = (
        Field("point", Reference(gettext_noop("point"), table="points"), required=True),
        Field("start", Text(gettext_noop("start")), required=True),
        Field("kwh", Number("kWh"), required=True),
    )

    def fits(self, headers: Sequence[str]) -> bool:
        return is_readings(headers)

    def record(self, sheets: Sequence[Sheet], loading: Loading) -> Tally:
        """An event for each batch that changes anything. A later batch's problem rolls the earlier ones back."""
        snapshot, tally = Snapshot.latest(), Tally(self.name)
        for batch in read_batches(sheets, self.regime.lives(snapshot), self.regime.calendar, snapshot, loading):
            merged = merge(batch.days, batch.wh, snapshot)
            inspect_days(merged.days, snapshot, loading, batch.refuse)
            if merged.days and not loading.problems:
                record_days(loading.log, merged.days, sorted({loading.evidence.keep(sheet) for sheet in sheets}))
            tally.new += merged.new
            tally.corrected += merged.corrected
            tally.unchanged += merged.unchanged
        return tally

    def withdraw(self, key: Sequence[str], reason: str | None, log: Writer) -> str:
        """One point's day or month becomes a gap again."""
        point, period = key_values([self.fields[0], Field("day", Text("day"), required=True)], key)
        if len(period) == len("2024-07"):
            month = CalendarMonth("month").parse(period)
            first, last = month.first_day, month.last_day
        else:
            first = last = Day("day").parse(period)
        if not blank_days(log, meter_days(Snapshot.latest(), first, last).filter(point=point), reason):
            raise BadValue(_("no row has the key %(key)s") % {"key": quoted(",".join(key))})
        return point

    def refers_to(self, snapshot: Snapshot, table: str, code: str) -> bool:
        return (
            table == "points" and meter_days(snapshot, date.min, date.max).filter(point=code, total_wh__gt=0).exists()
        )
