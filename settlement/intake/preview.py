"""What a load changed, read from the two snapshots on either side of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Count, Max, Min, Q, Sum
from django.utils.translation import gettext as _

from settlement.intake.catalogue import row_kinds_of
from settlement.log.codec import from_json
from settlement.metering.models import MeterDay
from settlement.protocol.in_force import regime_of
from settlement.register.models import Record
from settlement.register.rows import Row, fields_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from settlement.wired import wired
from tariffs.calendar import Month
from tariffs.money import mwh, total
from tariffs.refusal import Doubt, listing

MOST_ROWS_SHOWN = 200


@dataclass(frozen=True, kw_only=True)
class RowChange:
    """A new row has no column, and nothing before."""

    table: str
    key: str
    column: str | None = None
    before: str | None = None
    after: str | None = None
    # Of a new row: what it holds besides its key, by column.
    values: dict[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class MeterChange:
    """The changed days of one point, and their energy."""

    point: str
    first_day: date
    last_day: date
    days: int
    before_mwh: Decimal | None
    after_mwh: Decimal


@dataclass(frozen=True, kw_only=True)
class TouchedInvoice:
    # None where the agent had no invoice that month, and now owes one.
    number: str | None
    agent: str
    month: Month
    # What the month's charges move by; None where they can no longer be calculated.
    difference: Decimal | None
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Preview:
    rows: list[RowChange]
    unlisted_rows: int
    meters: list[MeterChange]
    invoices: list[TouchedInvoice]


class Touching(Doubt):
    """That a write makes issued invoices out of date. Its text holds the amounts, so a yes holds for no others."""

    __slots__ = ("invoices",)
    invoices: Sequence[TouchedInvoice]


def preview(before: Snapshot, after: Snapshot, regime_tables: Sequence[str]) -> Preview:
    span = (before.position + 1, after.position)
    recorded = Record.objects.filter(position__range=span)
    days = MeterDay.objects.filter(position__gt=before.position, position__lte=after.position)
    months = frozenset(Month.of(day) for day in days.dates("day", "month"))
    changed = Record.objects.filter(Q(position__range=span) | Q(superseded_at__range=span))
    anywhere = changed.filter(table__in=regime_tables).exists()
    invoices = invoices_touched(before, after, None if anywhere else months)
    rows, listed = _row_changes(before, after)
    return Preview(
        rows=rows,
        unlisted_rows=recorded.count() - listed,
        meters=list(_meter_changes(before, after)),
        invoices=invoices,
    )


def invoices_touched(before: Snapshot, after: Snapshot, months: frozenset[Month] | None) -> list[TouchedInvoice]:
    """`months` are those that can have changed, or None for any."""
    return [each for find in wired("TOUCHED_INVOICES") for each in find(before, after, months)]


def invoice_doubts(invoices: Sequence[TouchedInvoice]) -> list[Doubt]:
    """One doubt, or none."""
    if not invoices:
        return []
    moved = [each.difference for each in invoices if each.difference is not None]
    sentences = [
        _("This touches the issued invoices of %(agents)s for %(months)s.")
        % {"agents": listing(sorted({each.agent for each in invoices})), "months": _months(invoices)}
    ]
    if moved:
        rise, fall = total(each for each in moved if each > 0), total(-each for each in moved if each < 0)
        text = _("It adds %(rise)s to their charges, and takes %(fall)s off them.")
        sentences.append(text % {"rise": written(rise), "fall": written(fall)})
    if stuck := [each for each in invoices if each.difference is None]:
        text = _("%(months)s could no longer be calculated: %(cause)s")
        sentences.append(text % {"months": _months(stuck), "cause": stuck[0].remark})
    doubt = Touching(" ".join(sentences))
    doubt.invoices = invoices
    return [doubt]


def _months(invoices: Sequence[TouchedInvoice]) -> str:
    return listing(sorted({each.month for each in invoices}))


def _row_changes(before: Snapshot, after: Snapshot) -> tuple[list[RowChange], int]:
    """Corrections first, since they are what a reader must not miss."""
    span = (before.position + 1, after.position)
    replaced = Record.objects.filter(position__lte=before.position, superseded_at__range=span).order_by("superseded_at")
    earlier = {record.superseded_at: record for record in replaced[:MOST_ROWS_SHOWN]}
    # A row that was withdrawn has no successor.
    successors = Record.objects.filter(position__in=list(earlier)).order_by("position")
    changes = [
        change
        for new in successors
        for change in _corrections(earlier[new.position], new, row_kinds_of(regime_of(after))[new.table])
    ]
    fresh = Record.objects.filter(position__range=span).exclude(position__in=replaced.values("superseded_at"))
    kinds = row_kinds_of(regime_of(after))
    new_rows = [_new_row(r, kinds[r.table]) for r in fresh.order_by("position")[: MOST_ROWS_SHOWN - len(earlier)]]
    return [*changes, *new_rows], len(successors) + len(new_rows)


def _new_row(record: Record, kind: type[Row]) -> RowChange:
    given = {
        field.header: record.data.get(field.name) for field in fields_of(kind) if field.name not in kind.key_fields
    }
    values = {header: str(value) for header, value in given.items() if value is not None}
    return RowChange(table=record.table, key=record.key, values=values)


def _corrections(old: Record, new: Record, kind: type[Row]) -> Iterator[RowChange]:
    was, now = from_json(old.data, kind), from_json(new.data, kind)
    changed = [field for field in fields_of(kind) if getattr(was, field.name) != getattr(now, field.name)]
    for field in changed:
        texts = [None if (value := data.get(field.name)) is None else str(value) for data in (old.data, new.data)]
        yield RowChange(table=new.table, key=new.key, column=field.header, before=texts[0], after=texts[1])
    if not changed:
        yield RowChange(table=new.table, key=new.key, column=_("the whole set"))


def _meter_changes(before: Snapshot, after: Snapshot) -> Iterator[MeterChange]:
    span = (before.position + 1, after.position)
    replaced = MeterDay.objects.filter(position__lte=before.position, superseded_at__range=span)
    earlier = dict(replaced.values_list("point").annotate(Sum("total_wh")))
    recorded = MeterDay.objects.filter(position__range=span).values_list("point").order_by("point")
    for point, first, last, days, wh in recorded.annotate(Min("day"), Max("day"), Count("day"), Sum("total_wh")):
        was = mwh(int(earlier[point])) if point in earlier else None
        yield MeterChange(
            point=point, first_day=first, last_day=last, days=days, before_mwh=was, after_mwh=mwh(int(wh))
        )
