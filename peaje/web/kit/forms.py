"""Form fields that hold what is typed to the same rules as a file's cell."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import INPUT_CLASSES, UnfoldAdminTextInputWidget

from settlement.protocol.active import active_regime
from settlement.protocol.in_force import today
from settlement.register.columns import BadValue, Column, Day, Money, Text
from settlement.register.snapshot import Snapshot

GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
WITH_DECIMAL_COMMA = re.compile(r"[+-]?([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?")
POINT_IN_DOUBT = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")


def _parsed(column: Column[Any], text: str) -> Any:
    try:
        return column.parse(text)
    except BadValue as bad:
        raise forms.ValidationError(f"{str(bad)[0].upper()}{str(bad)[1:]}.") from None


class ColumnField(forms.CharField):
    widget = UnfoldAdminTextInputWidget

    def __init__(self, kind: Callable[[str], Column[Any]], label: Any, **options: Any) -> None:
        super().__init__(label=label, **options)
        self.column = kind("")

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return _parsed(self.column, text) if text else None


class NumberField(ColumnField):
    """Also takes `1,234.56` or `1.234,56`, whichever the pages write. Any other comma is refused."""

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        if not active_regime().wording.decimal_comma:
            return text.replace(",", "") if GROUPED_THOUSANDS.fullmatch(text) else text
        if POINT_IN_DOUBT.fullmatch(text):
            spellings = {"whole": text.replace(".", ""), "decimal": text.replace(".", ",")}
            raise forms.ValidationError(_("It can be read in two ways. Write %(whole)s or %(decimal)s.") % spellings)
        return text.replace(".", "").replace(",", ".") if WITH_DECIMAL_COMMA.fullmatch(text) else text


class AmountField(NumberField):
    def __init__(self, label: Any, *, signed: bool = False, **options: Any) -> None:
        super().__init__(partial(Money, least=None if signed else 0, nonzero=True), label, **options)


class DayField(forms.DateField):
    """Plain text, since a browser's date picker would order day and month by the browser's own language."""

    def __init__(self, label: Any, **options: Any) -> None:
        widget = forms.DateInput({"class": " ".join(INPUT_CLASSES)})
        super().__init__(label=label, widget=widget, help_text=_("Day, month and year: 31/12/2025."), **options)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value:
            _parsed(Day(""), value.isoformat())


def current_day() -> date:
    return today(Snapshot.latest())


class DatedForm(forms.Form):
    """The day on which an operation counts. It comes after the operation's own fields."""

    day = DayField(_("Date"), initial=current_day)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["day"] = self.fields.pop("day")


class ReasonForm(DatedForm):
    reason = ColumnField(Text, _("Reason"))


class AsOfForm(forms.Form):
    as_of = DayField(_("As of"), required=False)
