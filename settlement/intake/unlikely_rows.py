"""Rows that can be true, and yet look like a slip beside what the log already held."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from settlement.intake.catalogue import row_kinds_of
from settlement.log.doubts import Written
from settlement.metering.meters import meter_days
from settlement.protocol.in_force import regime_of
from settlement.register.columns import Code, Reference, quoted
from settlement.register.models import Record
from settlement.register.rows import Row, fields_of
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold
from settlement.reports.report import trimmed, written
from tariffs.refusal import Doubt, listing

# A plant may double, and a load may halve. A slipped decimal point moves either tenfold.
FAR = 3
# A few days' readings may show little of what a point can do.
FAR_ABOVE_READINGS = 30
MOST_NAMED = 5


def powers_far_from_history(wrote: Written) -> Iterator[Doubt]:
    """Against every peak and capacity that the point was ever given, or else against its readings."""
    given: list[tuple[Any, Decimal]] = [
        (event, mw) for event in wrote.events for name in event.power_fields if (mw := getattr(event, name))
    ]
    if not given:
        return
    history = _powers_given(wrote, {event.point for event, _mw in given})
    read = _powers_read(wrote, {event.point for event, _mw in given} - set(history))
    text = _("%(point)s is given %(mw)s MW, far from the %(known)s MW of its history. Check the value and its unit.")
    for event, mw in given:
        known = history.get(event.point) or read[event.point]
        above = FAR if event.point in history else FAR_ABOVE_READINGS
        if known and not any(each / FAR <= mw <= each * above for each in known):
            nearest = min(known, key=lambda each: max(each / mw, mw / each))
            yield Doubt(text % {"point": event.point, "mw": written(trimmed(mw)), "known": written(trimmed(nearest))})


def _powers_given(wrote: Written, points: Collection[str]) -> Mapping[str, list[Decimal]]:
    kinds = {t: kind for t, kind in row_kinds_of(regime_of(Snapshot(wrote.last))).items() if kind.power_fields}
    found = defaultdict(list)
    for table, data in Record.objects.filter(table__in=kinds, position__lte=wrote.before).values_list("table", "data"):
        for name in kinds[table].power_fields if data["point"] in points else ():
            if mw := Decimal(data.get(name) or 0):
                found[data["point"]].append(mw)
    return found


def _powers_read(wrote: Written, points: Collection[str]) -> Mapping[str, list[Decimal]]:
    days = meter_days(Snapshot(wrote.before), date.min, date.max).filter(point__in=points, peak_w__gt=0)
    peaks = days.order_by().values_list("point").annotate(Max("peak_w"))
    return defaultdict(list, {point: [Decimal(watts).scaleb(-6)] for point, watts in peaks})


def codes_spelt_twice(wrote: Written) -> Iterator[Doubt]:
    """`acero` beside `ACERO` would be another agent, with an account of its own."""
    new: defaultdict[type[Row], set[str]] = defaultdict(set)
    for row in wrote.of(Row):
        new[type(row)].add(row.subject)
    text = _("%(table)s: %(code)s differs from %(other)s only in case or accents, and would be recorded apart from it.")
    for kind, codes in new.items():
        column = next(field.column for field in fields_of(kind) if field.name == kind.key_fields[0])
        if isinstance(column, Code) and not isinstance(column, Reference):
            known = Snapshot(wrote.before).subjects(kind.table)
            spelt = {fold(code): code for code in sorted(known)}
            for code in sorted(codes - known):
                if (other := spelt.setdefault(fold(code), code)) != code:
                    yield Doubt(text % {"table": _(kind.title), "code": quoted(code), "other": quoted(other)})


def columns_blanked(wrote: Written) -> Iterator[Doubt]:
    """A correction replaces the whole row, so a file with fewer columns erases the rest."""
    rows = {(row.table, row.key): row for row in wrote.of(Row)}
    if not rows:
        return
    tables = {table for table, _key in rows}
    replaced = Record.objects.filter(table__in=tables, position__lte=wrote.before, superseded_at__gt=wrote.before)
    blanked = defaultdict(list)
    for old in replaced.order_by("position"):
        row = rows.get((old.table, old.key))
        for field in fields_of(type(row)) if row else ():
            if row and old.data.get(field.name) is not None and getattr(row, field.name) is None:
                blanked[row.title, field.column.label].append(row.key)
    text = _("%(table)s: the correction erases the %(column)s of %(keys)s. To keep it, give the whole row.")
    for (title, label), keys in blanked.items():
        yield Doubt(text % {"table": _(title), "column": _(label), "keys": listing(keys, MOST_NAMED)})
