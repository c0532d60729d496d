"""The form field of each type of column."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from unfold.widgets import UnfoldAdminSelect2Widget, UnfoldAdminSelectWidget

from peaje.web.kit.forms import ColumnField, DayField, NumberField
from settlement.intake.words import choice_label
from settlement.register import columns
from settlement.register.models import Record
from settlement.register.spelling import fold
from settlement.reports.report import marked
from tariffs.money import plain

SEARCHABLE_FROM = 12


class SearchableSelect(UnfoldAdminSelect2Widget):
    @property
    def media(self) -> forms.Media:
        """select2's own words must load after it, and before Django hides jQuery."""
        jquery, select2, *others = UnfoldAdminSelect2Widget.Media.js
        words = f"admin/js/vendor/select2/i18n/{(get_language() or 'en')[:2]}.js"
        return forms.Media(js=[jquery, select2, words, *others], css=UnfoldAdminSelect2Widget.Media.css)


class MonthField(ColumnField):
    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        typed = re.fullmatch(r"([0-9]{1,2})/([0-9]{4})", text)
        return f"{typed[2]}-{typed[1]:0>2}" if typed else text


def field_for(column: columns.Column[Any], *, required: bool) -> forms.Field:
    """It cleans to the column's value, or to None."""
    label = capfirst(_(column.label))
    match column:
        case columns.Reference():
            return select(column, _named_codes(column.table), required=required)
        case columns.Choice():
            choices = [(str(each), str(capfirst(choice_label(each)))) for each in column.options]
            return select(column, choices, required=required)
        case columns.YesNo():
            return select(column, [("yes", _("Yes")), ("no", _("No"))], required=required)
        case columns.Day():
            return DayField(label, required=required)
    kinds = {columns.Number: NumberField, columns.CalendarMonth: MonthField}
    kind = next((kind for of, kind in kinds.items() if isinstance(column, of)), ColumnField)
    return kind(lambda _label: column, label, required=required, help_text=_hint(column))


def select(column: columns.Column[Any], choices: Sequence[tuple[str, str]], *, required: bool) -> forms.Field:
    return forms.TypedChoiceField(
        label=capfirst(_(column.label)),
        choices=[("", _("Choose…") if required else "—"), *choices],
        coerce=column.parse,
        empty_value=None,
        required=required,
        widget=SearchableSelect({"data-width": "100%"}) if len(choices) >= SEARCHABLE_FROM else UnfoldAdminSelectWidget,
        help_text="" if choices else _("There is none to choose yet. Add it to its own table first."),
    )


def as_text(value: object) -> str | None:
    """A value as its column reads it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return None if value is None else str(value)


def _named_codes(table: str) -> list[tuple[str, str]]:
    """A point has no name, and is known by its agent. Of a code's versions, the latest speaks."""
    rows = Record.objects.current().filter(table=table).order_by("key").values_list("subject", "data")
    names = {code: data.get("name") or data.get("agent") for code, data in rows}
    return [(code, f"{code} · {names[code]}" if names[code] else code) for code in sorted(names, key=fold)]


def _hint(column: columns.Column[Any]) -> str:
    match column:
        case columns.Money():
            return _("Such as %(amount)s.") % {"amount": marked("1,234.56")}
        case columns.Year():
            return _("A year, such as 2024.")
        case columns.CalendarMonth():
            return _("Month and year: 12/2025.")
        case columns.Wholes():
            return _("Whole numbers, such as 6 7 9 or 1-4.")
        case columns.Email():
            return _("E-mail addresses, with semicolons between them.")
        case _:
            return ""
