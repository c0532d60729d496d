"""Upload a statement, see what it adds, and confirm."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from billing.bank.importing import Imported, import_statements
from billing.bank.presentation import lines_report, shown_lines
from billing.bank.tables import BankAccountRegistered
from peaje.web.kit.cells import currency_symbol
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Table
from peaje.web.staff.loading.statements import MAY_IMPORT, statement_preview_url
from peaje.web.staff.loading.upload_forms import FilesField, FilesInput, OptionsForm
from settlement.files.options import LoadOptions
from settlement.intake.uploads.models import Staging
from settlement.intake.uploads.staging import require_staging, stage, staged_uploads
from settlement.log.codec import from_json
from settlement.log.writer import rehearsal
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report
from tariffs.money import total
from tariffs.refusal import Refusal

FILE_OPTIONS = ("sheet", "decimal", "dates", "encoding", "columns")
LINES_PREVIEWED = 200


class FilesForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        label=gettext_lazy("Choose files, or drop them here"),
        allow_empty_file=True,
        widget=FilesInput(),
        help_text=gettext_lazy("As the bank gives them: CSV, Excel, OFX, MT940 or camt.053."),
    )


class UploadStatement(OperationView):
    name = "upload"
    title = gettext_lazy("Import a statement")
    explanation = gettext_lazy("You will see its lines before anything is stored. No line is added twice.")
    icon = "upload_file"
    permission = MAY_IMPORT
    form_class = FilesForm
    template_name = "uploads/upload.html"

    def perform(self, **values: Any) -> HttpResponse:
        return redirect(statement_preview_url(stage(values["files"]).pk, {}))


class ImportForm(OptionsForm):
    account = forms.ChoiceField(
        label=gettext_lazy("Bank account (--account)"), required=False, widget=UnfoldAdminSelectWidget
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: self.fields[name] for name in ("account", *FILE_OPTIONS)}
        self.accounts = [
            (row.account, " · ".join(filter(None, (row.account, row.name, row.number))))
            for row in Snapshot.latest().rows(BankAccountRegistered)
        ]
        self.fields["account"].choices = [("", _("As the file shows")), *self.accounts]  # type: ignore[attr-defined]


class ImportStatement(ConfirmedView):
    """Of the files that `?staging=` names."""

    name = "preview"
    title = gettext_lazy("Import a statement")
    explanation = gettext_lazy("An imported line cannot be withdrawn. Check that this is the right file and account.")
    icon = "upload_file"
    permission = MAY_IMPORT
    form_class = ImportForm
    template_name = "bank/import.html"

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return False

    @property
    def submit_label(self) -> str:
        return _("Confirm and record") if self.prospect else _("Check again")

    @cached_property
    def staging(self) -> Staging:
        with suppress(ValueError):
            if not (found := require_staging(str(UUID(self.request.GET.get("staging", ""))))).recorded:
                return found
        raise Refusal(self.model_admin.missing_cause())

    def check_user(self) -> None:
        self.staging  # noqa: B018

    def opening_values(self, form: forms.Form) -> dict[str, Any] | None:
        return form.cleaned_data if form.is_valid() else None

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            imported = self._import(**values)
            new = imported.added
            report = lines_report(_("New lines"), shown_lines(new[:LINES_PREVIEWED]))

        def whole() -> Report:
            with rehearsal():
                return lines_report(report.title, shown_lines(self._import(**values).added))

        page = Page(sections=[Table(report, whole=whole)] if new else [], warnings=list(imported.warnings))
        if len(new) > LINES_PREVIEWED:
            page.warnings = [
                *page.warnings,
                _("Only the first %(count)d lines are shown.") % {"count": LINES_PREVIEWED},
            ]
        figures = [(line.account, line.day, line.amount, line.reference, line.description) for line in new]
        return Prospect(figures, self._summary(imported), page)

    def perform(self, **values: Any) -> HttpResponse:
        imported = self._import(**values)
        self.staging.delete()
        return self.done(_("New lines: %(new)d of %(all)d.") % {"new": imported.new, "all": len(imported.lines)})

    def _import(self, account: str, **options: Any) -> Imported:
        uploads = staged_uploads(self.staging, lambda _progress: None)
        chosen = from_json(options, LoadOptions)
        return import_statements(uploads, actor=self.actor, account=account or None, options=chosen)

    def _summary(self, imported: Imported) -> Facts:
        symbol, days = currency_symbol(), [line.day for line in imported.lines]
        amounts = [line.amount for line in imported.added]
        pairs: list[tuple[str, Cell]] = [
            (_("Files"), ", ".join(self.staging.names)),
            (_("Account"), ", ".join(dict.fromkeys(line.account for line in imported.lines))),
            (_("First day"), min(days, default=None)),
            (_("Last day"), max(days, default=None)),
            (_("Lines already recorded"), len(imported.lines) - imported.new or None),
            (_("New lines"), imported.new),
            (_("Money in"), Amount(total(each for each in amounts if each > 0), symbol)),
            (_("Money out"), Amount(total(-each for each in amounts if each < 0), symbol)),
        ]
        return Facts(_("What will be recorded"), pairs)
