"""The form of any table's row."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from peaje.web.staff.loading.entry_fields import as_text, field_for, select
from settlement.intake.entry.operations import SINCE
from settlement.protocol.in_force import regime_of
from settlement.protocol.parameters import PARAMETERS, ParameterSet
from settlement.register.columns import Code
from settlement.register.rows import Field, Row, fields_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import marked
from tariffs.money import plain


class RowForm(forms.Form):
    """`values` are what it opens with, typed or as text. Those that are `fixed` stay, whatever is posted."""

    def __init__(
        self, kind: type[Row], values: Mapping[str, Any], *, fixed: Collection[str] = (), data: Any = None
    ) -> None:
        defaults = {field.name: field.default for field in fields(kind) if field.default is not MISSING}
        self.kind, self.values = kind, {**defaults, **values}
        super().__init__(data, initial={name: _initial(value) for name, value in self.values.items()})
        for field in fields_of(kind):
            self.fields[field.name] = self.field_of(field)
            if field.name in fixed:
                self.fields[field.name].disabled, self.fields[field.name].help_text = True, ""
            elif field.name == SINCE and not field.required:
                self.fields[SINCE].help_text = _("Only for a change from a date: 31/12/2025. Empty means always.")

    def field_of(self, field: Field) -> forms.Field:
        if field.name == "charge" and isinstance(field.column, Code):
            charges = regime_of(Snapshot.latest()).charges
            return select(field.column, [(code, _(each.label)) for code, each in charges.items()], required=True)
        return field_for(field.column, required=field.required)

    def row(self) -> Row:
        return self.kind(**{name: value for name, value in self.cleaned_data.items() if value is not None})


class ParameterForm(RowForm):
    """Of one parameter, which `values` names, since its value has that parameter's type."""

    def __init__(self, values: Mapping[str, Any], *, fixed: Collection[str] = (), data: Any = None) -> None:
        self.parameter, self.recorded = PARAMETERS[values["name"]], values.get("value")
        typed = {"value": self.parameter.column.parse(self.recorded)} if self.recorded else {}
        super().__init__(ParameterSet, {**values, **typed}, fixed={"name", *fixed}, data=data)

    def field_of(self, field: Field) -> forms.Field:
        return field_for(self.parameter.column, required=True) if field.name == "value" else super().field_of(field)

    def row(self) -> Row:
        value = self.cleaned_data["value"]
        # `1-4` and `1 2 3 4` are one value, and to spell it anew is no correction.
        text = self.recorded if self.recorded and value == self.values["value"] else as_text(value)
        return ParameterSet(name=self.parameter.name, since=self.cleaned_data[SINCE], value=text or "")


def form_for(kind: type[Row], values: Mapping[str, Any], *, fixed: Collection[str] = (), data: Any = None) -> RowForm:
    if kind is ParameterSet:
        return ParameterForm(values, fixed=fixed, data=data)
    return RowForm(kind, values, fixed=fixed, data=data)


def _initial(value: object) -> object:
    if isinstance(value, Decimal):
        return marked(plain(value))
    return value if isinstance(value, date) else as_text(value)
