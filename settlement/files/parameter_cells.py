"""The parameters table, where each row's name decides what its value is."""

import polars as pl

from settlement.files.forms import Forms, Plain, plain_cells
from settlement.files.header_row import plain_text
from settlement.files.vocabulary import parameter_named
from settlement.protocol.parameters import PARAMETERS
from settlement.register.rows import Field


def own_names(names: pl.Series) -> pl.Series:
    return pl.Series([name and (parameter_named(name, PARAMETERS) or name) for name in names], dtype=pl.String)


def values_by_parameter(names: pl.Series, values: pl.Series) -> list[tuple[Field, pl.Series]]:
    """Each parameter that is named, as a column that is empty in the others' rows."""
    named = [name for name in names.unique(maintain_order=True) if name in PARAMETERS]
    fields = [Field(name, PARAMETERS[name].column, required=True) for name in named]
    return [(field, pl.select(pl.when(names == field.name).then(values)).to_series()) for field in fields]


def plain_values(names: pl.Series, values: pl.Series, forms: Forms) -> tuple[Plain, pl.Series]:
    """Its faults are by the second result, a name with its value, since one text may suit another parameter."""
    texts = [value and plain_text(value) for value in values]
    faults: dict[str, str] = {}
    for field, cells in values_by_parameter(names, values):
        plain = plain_cells(field, cells, forms)
        faults |= {f"{field.name}={cell}": f"{field.name}: {cause}" for cell, cause in plain.faults.items()}
        for index in cells.is_not_null().arg_true():
            texts[index] = plain.cells[index]
    return Plain(pl.Series(texts, dtype=pl.String), faults), names.fill_null("") + "=" + values
