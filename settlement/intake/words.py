"""A row's key and choices, as people read them."""

import csv

from django.utils.translation import get_language, pgettext_lazy

from settlement.files.vocabulary import spanish_value
from settlement.intake.catalogue import row_kinds_of
from settlement.protocol.active import active_regime
from settlement.register.columns import Choice
from settlement.register.rows import Row, fields_of, key_text

# The words for the values of `Choice` columns, after the regime's own. Any other is shown as files may spell it.
CHOICES = {
    "generator": pgettext_lazy("table value", "generator"),
    "generation": pgettext_lazy("table value", "generation"),
    "demand": pgettext_lazy("table value", "demand"),
    "import": pgettext_lazy("table value", "import"),
    "export": pgettext_lazy("table value", "export"),
    "hydro": pgettext_lazy("table value", "hydro"),
    "thermal": pgettext_lazy("table value", "thermal"),
    "wind": pgettext_lazy("table value", "wind"),
    "solar": pgettext_lazy("table value", "solar"),
    "biomass": pgettext_lazy("table value", "biomass"),
    "biogas": pgettext_lazy("table value", "biogas"),
    "geothermal": pgettext_lazy("table value", "geothermal"),
    "gas": pgettext_lazy("table value", "gas"),
    "coal": pgettext_lazy("table value", "coal"),
    "diesel": pgettext_lazy("table value", "diesel"),
    "bunker": pgettext_lazy("table value", "bunker"),
    "storage": pgettext_lazy("table value", "storage"),
    "other": pgettext_lazy("table value", "other"),
    "income": pgettext_lazy("table value", "income"),
    "penalty": pgettext_lazy("table value", "penalty"),
    "cpi": pgettext_lazy("table value", "consumer price index"),
    "bank_rate": pgettext_lazy("table value", "bank rate"),
}


def row_kinds() -> dict[str, type[Row]]:
    return row_kinds_of(active_regime())


def choice_label(value: str) -> str:
    for labels in (active_regime().wording.choice_labels, CHOICES):
        if value in labels:
            return str(labels[value])
    return spanish_value(value) if (get_language() or "").startswith("es") else value.replace("_", " ")


def key_in_words(table: str, key: str) -> str:
    """With its choices as the pages call them."""
    kind = row_kinds()[table]
    choices = {field.name for field in fields_of(kind) if isinstance(field.column, Choice)}
    parts = zip(kind.key_fields, next(csv.reader([key]), []), strict=False)
    return key_text(choice_label(part) if part and name in choices else part for name, part in parts)
