"""Adding a row, correcting one, and changing one from a date."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import link_to
from peaje.web.kit.changes import change_tables
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Page
from peaje.web.kit.rows import PAGES_BY_TABLE, row_of, table_title
from peaje.web.staff.loading.entry_forms import RowForm, form_for
from peaje.web.staff.loading.shortcuts import parameters_table, table_choice
from settlement.intake.entry.operations import (
    SINCE,
    Entered,
    KeyTaken,
    RowRefused,
    TouchesInvoices,
    enter_row,
    enterable_kinds,
)
from settlement.intake.preview import Preview
from settlement.intake.uploads.jobs import MAY_RECORD
from settlement.intake.words import row_kinds
from settlement.protocol.parameters import PARAMETERS, ParameterSet
from settlement.register.models import Record
from settlement.register.rows import Row, fields_of
from settlement.register.snapshot import Snapshot
from settlement.roles import APPROVERS_TABLES, cause_against_changing, forbidden_to, is_approver
from tariffs.refusal import Refusal, listing


class RowView(OperationView):
    permission = MAY_RECORD
    template_name = "entry/form.html"
    # What the row would change, while that waits for a yes.
    touched: Preview | None = None

    def get_form(self, form_class: Any = None) -> RowForm:
        raise NotImplementedError

    @property
    def posted(self) -> Any:
        return self.request.POST if self.request.method == "POST" else None

    def refuse_if_reserved(self, row: Row) -> None:
        if cause := cause_against_changing(self.request.user, row):
            raise Refusal(cause)

    def form_valid(self, form: Any) -> HttpResponse:
        row = form.row()
        try:
            forbidden = forbidden_to(self.request.user)
            entered = enter_row(row, actor=self.actor, forbidden=forbidden, based_on=self.target)
        except TouchesInvoices as touching:
            self.touched = touching.changes
            return self.refused(form, touching)
        except RowRefused as refusal:
            for name, cause in refusal.faults:
                form.add_error(name, f"{capfirst(cause)}.")
        except KeyTaken as taken:
            known = link_to(self.page_of(row.table), taken.record.pk, _("Open the recorded row"))
            last_of_key = [name for name in row.key_fields if getattr(row, name) is not None][-1]
            form.add_error(last_of_key, format_html("{} {}", taken, known))
        except Refusal as refusal:
            return self.refused(form, refusal)
        else:
            return self.recorded(row, entered)
        return self.form_invalid(form)

    def recorded(self, row: Row, entered: Entered) -> HttpResponse:
        made = self.page_of(row.table).objects.get(pk=entered.position)
        response = self.done(
            _("%(key)s was recorded in %(table)s.") % {"key": row.key, "table": table_title(row.table)}, made
        )
        if months := sorted({invoice.month for invoice in entered.changes.invoices}):
            advice = _("Bill these months again, which gives a note for each difference: %(months)s.")
            messages.warning(self.request, advice % {"months": listing(months)})
        self.warn(entered.warnings)
        return response

    def page_of(self, table: str) -> type[Record]:
        own = getattr(self.model_admin, "table", None) == table
        return self.model_admin.model if own else PAGES_BY_TABLE.get(table, Record)

    def preview(self) -> Page:
        if self.touched:
            return Page(sections=[*change_tables(self.touched)])
        return Page(sections=[parameters_table([self.parameter], editable=False)] if self.parameter else [])

    @property
    def parameter(self) -> str | None:
        return self.target.subject if self.target.table == ParameterSet.table else None


class AddRow(RowView):
    """To its list's table, or else to `?table=`. The rest of the query proposes values."""

    name = "enter"
    title = gettext_lazy("Add")
    explanation = gettext_lazy("A new row, checked as one of a file is. It never replaces one that is recorded.")
    icon = "add"

    @cached_property
    def kind(self) -> type[Row] | None:
        table = getattr(self.model_admin, "table", None) or self.request.GET.get("table", "")
        return enterable_kinds(Snapshot.latest()).get(table)

    @property
    def parameter(self) -> str | None:
        name = self.request.GET.get("name")
        return name if self.kind is ParameterSet and name in PARAMETERS else None

    def check_user(self) -> None:
        if self.parameter:
            self.refuse_if_reserved(ParameterSet(name=self.parameter, value=""))
        elif self.kind and self.kind.table in APPROVERS_TABLES and not is_approver(self.request.user):
            raise Refusal(_("Only an approver may change %(name)s.") % {"name": table_title(self.kind.table)})

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._choice() or super().get(request, *args, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self._choice() or super().post(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> RowForm:
        assert self.kind
        names = {"name"} if self.parameter else {field.name for field in fields_of(self.kind)}
        proposed = {name: text for name, text in self.request.GET.items() if name in names}
        return form_for(self.kind, proposed, data=self.posted)

    def _choice(self) -> HttpResponse | None:
        """The page that comes first, while the table or the parameter is not known."""
        if self.kind is None:
            return self.model_admin.render(self.request, self._heading(), Page(sections=[table_choice()]))
        if self.kind is ParameterSet and not self.parameter:
            page = Page(sections=[parameters_table(editable=True)])
            return self.model_admin.render(self.request, self._heading(), page)
        return None

    def _heading(self) -> str:
        return _("Add to %(table)s") % {"table": table_title(self.kind.table)} if self.kind else str(self.title)


class CorrectRow(RowView):
    name = "correct"
    title = gettext_lazy("Correct")
    explanation = gettext_lazy(
        "For a row that was wrong: the new values count for all the time that it covers. Its history keeps the old."
    )
    icon = "edit"
    on_object = True

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        kind = enterable_kinds(Snapshot.latest()).get(target.table)
        return target.superseded_at is None and kind is not None and kind.correctable

    def check_user(self) -> None:
        if self.target.superseded_at:
            raise Refusal(_("This row has been superseded. Its history shows what holds now."))
        if not self.applies_to(self.target):
            raise Refusal(_("A row of %(table)s cannot be changed here.") % {"table": table_title(self.target.table)})
        self.refuse_if_reserved(row_of(self.target))

    def get_form(self, form_class: Any = None) -> RowForm:
        row = row_of(self.target)
        return form_for(type(row), vars(row), fixed=row.key_fields, data=self.posted)


class ChangeFrom(CorrectRow):
    name = "change_from"
    title = gettext_lazy("Change from a date")
    explanation = gettext_lazy("For something that has changed: the new values count from the date, and not before.")
    icon = "event"

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        return SINCE in row_kinds()[target.table].key_fields and super().applies_to(target)

    def form_valid(self, form: Any) -> HttpResponse:
        # With the row's own date it would be a correction, which the user did not ask for.
        if form.row().key == self.target.key:
            form.add_error(SINCE, str(KeyTaken(self.target)))
            return self.form_invalid(form)
        return super().form_valid(form)

    def get_form(self, form_class: Any = None) -> RowForm:
        row = row_of(self.target)
        form = form_for(type(row), vars(row) | {SINCE: None}, fixed=set(row.key_fields) - {SINCE}, data=self.posted)
        form.fields[SINCE].required, form.fields[SINCE].help_text = True, _("Day, month and year: 31/12/2025.")
        return form
