"""Columns and filters for the admin's lists."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from settlement.register.spelling import fold
from settlement.reports.report import Cell, shown


def column(
    label: str, read: Callable[[Any], Cell], *, order: str | None = None, numeric: bool = False
) -> Callable[[Any], str]:
    """A column made for one request, so that what all its rows need is read once."""

    def cell(row: Any) -> str:
        return shown(read(row))

    # The admin makes the column's CSS class from this name.
    cell.__name__ = "number_cell" if numeric else "text_cell"
    # A workbook takes the value, not its text.
    cell.read = read  # type: ignore[attr-defined]
    return admin.display(cell, description=label, ordering=order)


def values_filter(
    path: str, heading: Any, *, label: Callable[[str], str] = str, descending: bool = False
) -> type[admin.SimpleListFilter]:
    """Filter by the texts that a field, or a key of a JSON field, now holds."""

    class ValuesFilter(admin.SimpleListFilter):
        title = heading
        parameter_name = path.rpartition("__")[2]

        def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
            values = model_admin.get_queryset(request).order_by().values_list(path, flat=True).distinct()
            choices = [(str(value), label(str(value))) for value in values if value is not None]
            return sorted(choices, key=lambda choice: fold(choice[1]), reverse=descending)

        def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
            return queryset.filter(**{path: self.value()}) if self.value() else queryset

    return ValuesFilter
