"""The files of a load, and its options. Each label carries the name by which messages advise that option."""

from dataclasses import fields
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextareaWidget

from peaje.web.kit.forms import ColumnField
from settlement.files.dates import DateOrder
from settlement.files.numbers import DecimalMark
from settlement.files.options import LoadOptions
from settlement.files.readers import GRID_SUFFIXES, faults
from settlement.files.readers.upload import SUFFIXES
from settlement.intake.catalogue import tables_of
from settlement.metering.models import INTERVALS
from settlement.protocol.in_force import regime_of
from settlement.register.columns import Code, Text, quoted
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold

STATEMENT_SUFFIXES = (".ofx", ".qfx", ".sta", ".mt940", ".940", ".xml")


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        if not data:
            raise forms.ValidationError(_("Choose at least one file."))
        return [forms.FileField.clean(self, each) for each in data]


def _choice(label: Any, choices: Any, help_text: Any = "", **options: Any) -> forms.Field:
    unsaid = ("", gettext_lazy("As the file shows"))
    return forms.TypedChoiceField(
        label=label,
        choices=lambda: [unsaid, *choices()],
        help_text=help_text,
        required=False,
        empty_value=None,
        widget=UnfoldAdminSelectWidget,
        **options,
    )


def _tables() -> list[tuple[str, str]]:
    tables = [(table.name, f"{_(table.title)} ({table.name})") for table in tables_of(regime_of(Snapshot.latest()))]
    return sorted(tables, key=lambda table: fold(table[1]))


class OptionsForm(forms.Form):
    table = _choice(gettext_lazy("Table (--table)"), _tables, gettext_lazy("What all these files hold."))
    sheet = ColumnField(
        Text, gettext_lazy("Sheet (--sheet)"), required=False, help_text=gettext_lazy("Read only this sheet.")
    )
    decimal = _choice(
        gettext_lazy("Decimal mark (--decimal)"),
        lambda: [(DecimalMark.POINT, _("Point: 1,234.56")), (DecimalMark.COMMA, _("Comma: 1.234,56"))],
    )
    dates = _choice(
        gettext_lazy("Order of dates (--dates)"),
        lambda: [
            (DateOrder.DAY_FIRST, _("Day first: 31/12/2025")),
            (DateOrder.MONTH_FIRST, _("Month first: 12/31/2025")),
        ],
    )
    encoding = ColumnField(
        Code,
        gettext_lazy("Encoding (--encoding)"),
        required=False,
        help_text=gettext_lazy("If accents are misread. Excel on Windows writes cp1252."),
    )
    columns = forms.CharField(
        label=gettext_lazy("Headers with another name (--column)"),
        required=False,
        max_length=10_000,
        widget=UnfoldAdminTextareaWidget({"rows": 2}),
        help_text=gettext_lazy("One on each line: the file's header, an equals sign, and the column. Paid=amount"),
    )
    point = ColumnField(
        Code,
        gettext_lazy("Point of the readings (--point)"),
        required=False,
        help_text=gettext_lazy("Its code, for a meter file that names no point."),
    )
    unit = _choice(
        gettext_lazy("Unit of the readings (--unit)"),
        lambda: [(unit.lower(), unit) for unit in ("kWh", "MWh", "kW", "MW")],
    )
    stamps = _choice(
        gettext_lazy("What a reading's time marks (--stamps)"),
        lambda: [("start", _("The start of its interval (start)")), ("end", _("The end of its interval (end)"))],
    )
    values = _choice(
        gettext_lazy("What the readings are (--values)"),
        lambda: [
            ("interval", _("Each interval's own energy (interval)")),
            ("register", _("A meter's running total (register)")),
        ],
    )
    interval = _choice(
        gettext_lazy("Minutes of each reading (--interval)"), lambda: [(each, each) for each in INTERVALS], coerce=int
    )
    time_zone = ColumnField(
        Code,
        gettext_lazy("Clock of the readings (--time-zone)"),
        required=False,
        help_text=gettext_lazy("Only if it is not the local one: UTC, for example."),
    )

    def clean_columns(self) -> list[tuple[str, str]]:
        renamings = []
        for line in filter(str.strip, self.cleaned_data["columns"].splitlines()):
            header, _equals, column = map(str.strip, line.rpartition("="))
            if not header or not column:
                raise forms.ValidationError(f"{quoted(line)}: {_('write it as HEADER=COLUMN')}")
            renamings.append((header, column))
        return renamings

    def clean_time_zone(self) -> str | None:
        name: str | None = self.cleaned_data["time_zone"]
        if name and name not in available_timezones():
            raise forms.ValidationError(_("%(value)s is not a time zone") % {"value": quoted(name)})
        return name

    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in OptionsForm.base_fields if name in self.fields]

    def shows_options(self) -> bool:
        return any(field.errors or field.value() for field in self.option_fields())


class UploadForm(OptionsForm):
    files = FilesField(  # type: ignore[assignment]
        label=gettext_lazy("Choose files, or drop them here"),
        # The load says what is wrong with an empty one, beside the other files' problems.
        allow_empty_file=True,
        widget=FilesInput({"accept": ",".join(SUFFIXES + GRID_SUFFIXES + STATEMENT_SUFFIXES)}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["files"].help_text = _(
            "Up to %(files)d files: CSV of up to %(text)d MB, or Excel workbooks of up to %(workbook)d MB."
        ) % {
            "files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
            "text": faults.LARGEST_FILE // faults.MEGABYTE,
            "workbook": faults.LARGEST_WORKBOOK // faults.MEGABYTE,
        }


def options_among(values: dict[str, Any]) -> dict[str, Any]:
    """`LoadOptions`, as JSON values."""
    return {field.name: values[field.name] for field in fields(LoadOptions)}


def as_typed(options: dict[str, Any]) -> dict[str, Any]:
    return options | {"columns": "\n".join(f"{header}={column}" for header, column in options["columns"])}
