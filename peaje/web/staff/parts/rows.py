"""What the pages of an input table's rows share."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any, ClassVar

from django.db.models import Exists, F, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from peaje.web.kit.cells import currency_symbol, page_url
from peaje.web.kit.lists import column
from peaje.web.kit.page import LONGEST_OPEN_TABLE, Facts, Page, Section, Table
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.kit.rows import cell_of, history_report, row_facts, rows_report
from settlement.intake.words import row_kinds
from settlement.register.columns import Number
from settlement.register.models import Record
from settlement.register.rows import fields_of
from tariffs.refusal import Refusal


def withdrawn(records: QuerySet) -> QuerySet:
    """Those that ended with no other version in their place."""
    replacement = Record.objects.filter(position=OuterRef("superseded_at"))
    return records.filter(~Exists(replacement), superseded_at__isnull=False)


def declared_columns(table: str, without: Collection[str] = ()) -> list[Any]:
    symbol = currency_symbol()
    return [
        column(
            _(field.column.label),
            partial(cell_of, field=field, symbol=symbol),
            # Decimals are stored as text, which would not sort as numbers do.
            order=None if isinstance(field.column, Number) else f"data__{field.name}",
            numeric=isinstance(field.column, Number),
        )
        for field in fields_of(row_kinds()[table])
        if field.name not in without
    ]


class RowsAdmin(ReadOnlyAdmin):
    """Lists show the current rows. The page of a superseded one still opens, so that links to it last."""

    def versions(self) -> QuerySet:
        return self.model.objects.all()

    def history(self, record: Record) -> QuerySet:
        return self.versions().filter(table=record.table, key=record.key)

    def related(self, request: HttpRequest, record: Record, symbol: str) -> Iterator[Section]:
        return iter(())

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return self.versions().filter(superseded_at=None)

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Record | None:
        try:
            return self.versions().filter(pk=int(object_id)).first()
        except ValueError:
            return None

    def page(self, request: HttpRequest, obj: Record) -> Page:
        symbol = currency_symbol()
        history = Table(history_report(self.history(obj), symbol))
        ended = _("This row has been superseded. Its history shows what holds now.")
        if withdrawn(self.versions().filter(pk=obj.pk)).exists():
            ended = _("This row was withdrawn, and no longer counts.")
        return Page(
            sections=[Facts(_("Details"), row_facts(obj, symbol)), *self.related(request, obj, symbol), history],
            warnings=[ended] if obj.superseded_at else [],
        )


class SubjectAdmin(RowsAdmin):
    """A table whose rows others refer to by code."""

    table: ClassVar[str]
    ordering = ["key"]

    def versions(self) -> QuerySet:
        return super().versions().filter(table=self.table)

    def history(self, record: Record) -> QuerySet:
        return self.versions().filter(subject=record.subject)

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return declared_columns(self.table, row_kinds()[self.table].unlisted)

    def name_of(self, obj: Record) -> str:
        return obj.subject

    def routes(self) -> list[URLPattern]:
        return [self.route("find/", "find", self.find)]

    def find(self, request: HttpRequest) -> HttpResponse:
        code = request.GET.get("code", "")
        # The current row if there is one, so a withdrawn code still leads to its history.
        rows = self.versions().order_by(F("superseded_at").asc(nulls_last=True), "key")
        if "\0" not in code and (record := rows.filter(subject=code).last()):
            query = {name: value for name, value in request.GET.items() if name != "code"}
            return redirect(page_url(self.model, "change", record.pk, **query))
        raise Refusal(self.missing_cause())

    def referring(self, tables: Sequence[str], field: str, code: str, symbol: str) -> Iterator[Section]:
        records = Record.objects.current().filter(table__in=tables, **{f"data__{field}": code}).order_by("key")
        for table in tables:
            if rows := [record for record in records if record.table == table]:
                yield Table(rows_report(table, rows, symbol, without=field), folded=len(rows) > LONGEST_OPEN_TABLE)
