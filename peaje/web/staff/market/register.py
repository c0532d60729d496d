"""Agents, points, and the rows of every other input table."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from peaje.web.kit.cells import page_url
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.page import Button, Section
from peaje.web.kit.read_only import may_view
from peaje.web.kit.rows import table_title
from peaje.web.staff.access.portal_logins import agent_logins, create_login_button
from peaje.web.staff.collection.accounts import statement_button
from peaje.web.staff.collection.claims import agent_claims
from peaje.web.staff.loading.entry import AddRow, ChangeFrom, CorrectRow
from peaje.web.staff.loading.shortcuts import add_button, parameters_table, point_shortcuts
from peaje.web.staff.loading.uploads import ConfirmLoad, PreviewAgain, UploadFiles, blank_template
from peaje.web.staff.loading.withdrawals import WithdrawReadings, WithdrawRow
from peaje.web.staff.month.documents import agent_documents
from peaje.web.staff.parts.estimates import EstimateMonth, EstimatePoint
from peaje.web.staff.parts.pictures import calendar_page, point_pictures
from peaje.web.staff.parts.rows import RowsAdmin, SubjectAdmin, declared_columns, withdrawn
from settlement.intake.entry.operations import enterable_kinds
from settlement.intake.words import choice_label, key_in_words, row_kinds
from settlement.protocol.active import active_regime
from settlement.protocol.parameters import ParameterSet
from settlement.register.columns import Choice
from settlement.register.models import Point, Record
from settlement.register.rows import fields_of
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold


class WithdrawnFilter(admin.SimpleListFilter):
    title = gettext_lazy("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
        return [("withdrawn", pgettext("row", "Withdrawn"))]

    def choices(self, changelist: Any) -> Iterator[Any]:
        unfiltered, *others = super().choices(changelist)
        yield unfiltered | {"display": _("Current")}
        yield from others

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return withdrawn(queryset) if self.value() else queryset.filter(superseded_at=None)


class TableFilter(admin.SimpleListFilter):
    """The tables that can be filled in, and any other that has rows."""

    title = gettext_lazy("table")
    parameter_name = "table"

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
        tables = {*enterable_kinds(Snapshot.latest()), *Record.objects.values_list("table", flat=True).distinct()}
        return sorted(((table, table_title(table)) for table in tables), key=lambda choice: fold(choice[1]))

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(table=self.value()) if self.value() else queryset


def tables_of_points() -> list[str]:
    """Those whose rows name a point: the regime's in its order, and then the others."""
    kinds = row_kinds()
    naming = [table for table, kind in kinds.items() if any(field.name == "point" for field in fields_of(kind))]
    order = [*(table.name for table in active_regime().tables), *naming]
    return sorted(set(naming) - {PointAdmin.table}, key=order.index)


class RecordAdmin(RowsAdmin):
    list_filter = [TableFilter, WithdrawnFilter]
    list_before_template = "console/filter_tabs.html"
    operations = [WithdrawRow, ChangeFrom, CorrectRow, PreviewAgain, ConfirmLoad, UploadFiles, AddRow]
    ordering = ["-position"]
    search_fields = ["key", "data"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        """`WithdrawnFilter` chooses among them."""
        return self.versions()

    def routes(self) -> list[URLPattern]:
        return [self.route("template/", "template", blank_template)]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        gone = Button(_("Withdrawn rows"), page_url(Record, "changelist", state="withdrawn"), "delete_history")
        buttons, table = [gone, *self.operation_buttons(request)], request.GET.get("table", "")
        if request.user.has_perm(AddRow.permission) and table in enterable_kinds(Snapshot.latest()):
            buttons[-1] = add_button(buttons[-1].label, table)
        return buttons

    def list_sections(self, request: HttpRequest) -> list[Section]:
        if request.GET.get("table") != ParameterSet.table:
            return []
        return [parameters_table(editable=request.user.has_perm(AddRow.permission))]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        if (table := request.GET.get("table", "")) in row_kinds():
            return ["position", *declared_columns(table)]
        return [
            "position",
            column(_("table"), lambda record: table_title(record.table), order="table"),
            column(_("key"), lambda record: key_in_words(record.table, record.key), order="key"),
        ]

    def name_of(self, obj: Record) -> str:
        return f"{table_title(obj.table)}: {key_in_words(obj.table, obj.key)}"


class AgentAdmin(SubjectAdmin):
    table = "agents"
    operations = [WithdrawRow, CorrectRow, AddRow]
    search_fields = ["subject", "data__name", "data__tax_id", "data__email"]

    def operation_buttons(self, request: HttpRequest, obj: Any = None) -> list[Button]:
        others = [*create_login_button(request, obj.subject), *statement_button(request, obj.subject)] if obj else []
        return [*super().operation_buttons(request, obj), *others]

    def related(self, request: HttpRequest, record: Record, symbol: str) -> Iterator[Section]:
        if may_view(request, Point):
            yield from self.referring(["points"], "agent", record.subject, symbol)
        for sections in (agent_claims, agent_documents, agent_logins):
            yield from sections(request, record.subject)


class PointAdmin(SubjectAdmin):
    table = "points"
    operations = [WithdrawRow, WithdrawReadings, EstimatePoint, EstimateMonth, ChangeFrom, CorrectRow, AddRow]
    search_fields = ["subject", "data__agent", "data__node"]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        choices = [field for field in fields_of(row_kinds()[self.table]) if isinstance(field.column, Choice)]
        filters = [values_filter(f"data__{field.name}", _(field.column.label), label=choice_label) for field in choices]
        return [*filters, values_filter("data__agent", _("agent"))]

    def related(self, request: HttpRequest, record: Record, symbol: str) -> Iterator[Section]:
        if request.user.has_perm(AddRow.permission) and record.superseded_at is None:
            yield point_shortcuts(record.subject)
        yield from point_pictures(request, record.subject)
        yield from self.referring(tables_of_points(), "point", record.subject, symbol)

    def routes(self) -> list[URLPattern]:
        return [self.route("calendar/", "calendar", self.calendar), *super().routes()]

    def calendar(self, request: HttpRequest) -> HttpResponse:
        return self.render(request, _("Calendar of readings"), calendar_page(request))
