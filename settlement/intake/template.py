"""A blank workbook to fill in and load, made from the tables' declarations, in the active language."""

import io
from collections.abc import Sequence
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from settlement.files.vocabulary import spanish_header, spanish_table, spanish_value
from settlement.intake.catalogue import PARAMETERS_TABLE, table_named, tables_of
from settlement.intake.grid_file import JOINED_TABLES
from settlement.intake.table import Table
from settlement.protocol.parameters import PARAMETERS
from settlement.protocol.regime import Regime
from settlement.register import columns
from settlement.register.rows import Field
from settlement.reports.workbook import GREY, MOST_ROWS, NARROWEST, NAVY, new_workbook

# Excel's limits on a drop-down list that is written out, and on the hint of a cell.
LONGEST_LIST = LONGEST_HINT = 255


def template_workbook(regime: Regime, table: str | None = None) -> bytes:
    """A sheet for each table, or for the one named. Those that need a grid file come only by name."""
    tables = [table_named(table, regime)] if table else [t for t in tables_of(regime) if t.name not in JOINED_TABLES]
    return blank_workbook(tables)


def blank_workbook(tables: Sequence[Table]) -> bytes:
    file = io.BytesIO()
    with new_workbook(file, title=_("Input tables")) as book:
        for each in tables:
            _add_sheet(book, each)
    return file.getvalue()


def _in_spanish() -> bool:
    return (get_language() or "").startswith("es")


def _table_name(table: str) -> str:
    return spanish_table(table) if _in_spanish() else table


def _add_sheet(book: Any, table: Table) -> None:
    sheet = book.add_worksheet(_table_name(table.name))
    sheet.freeze_panes(1, 0)
    for index, field in enumerate(table.fields):
        header = spanish_header(table.name, field.header) if _in_spanish() else field.header
        heading = book.add_format({"bold": True, "font_color": "white", "bg_color": NAVY if field.required else GREY})
        sheet.set_column(index, index, max(len(header), NARROWEST) + 4, book.add_format(_cell_format(field.column)))
        sheet.write_string(0, index, header, heading)

        options, hint = _options(field.column), _hint(field)
        notes = [hint, *options]
        if table == PARAMETERS_TABLE and field.name == "name":
            notes += [f"{_value_name(name)}: {_(each.column.label)}" for name, each in sorted(PARAMETERS.items())]
        sheet.write_comment(0, index, "\n".join(notes), _comment_size(notes))
        listed = options and len(",".join(options)) <= LONGEST_LIST
        rule = {"validate": "list", "source": options} if listed else {"validate": "any"}
        sheet.data_validation(1, index, MOST_ROWS - 1, index, rule | {"input_message": hint[:LONGEST_HINT]})


def _comment_size(notes: Sequence[str]) -> dict[str, int]:
    """In pixels, for lines of about 60 characters."""
    return {"width": 420, "height": 18 * (1 + sum(len(note) // 60 + 1 for note in notes))}


def _cell_format(column: columns.Column[Any]) -> dict[str, str]:
    """Text stays as typed: Excel would make 007 a 7, and 1-4 a date."""
    if isinstance(column, columns.Day):
        return {"num_format": "yyyy-mm-dd"}
    if isinstance(column, columns.Money):
        return {"num_format": "#,##0.00"}
    return {} if isinstance(column, columns.Number | columns.Whole) else {"num_format": "@"}


def _value_name(value: str) -> str:
    return spanish_value(value) if _in_spanish() else value


def _options(column: columns.Column[Any]) -> list[str]:
    if isinstance(column, columns.Choice):
        return [_value_name(str(option)) for option in column.options]
    return [_value_name("yes"), _value_name("no")] if isinstance(column, columns.YesNo) else []


def _hint(field: Field) -> str:
    label = _(field.column.label)
    need = _("Required.") if field.required else _("May be left empty.")
    return f"{label[0].upper()}{label[1:]}. {_kind(field.column)} {need}"


def _kind(column: columns.Column[Any]) -> str:
    match column:
        case columns.Reference():
            return _("A code from the table %(table)s.") % {"table": _table_name(column.table)}
        case columns.Email():
            return _("E-mail addresses, with semicolons between them.")
        case columns.Year():
            return _("A year, such as 2024.")
        case columns.Whole():
            return _("A whole number from %(least)d to %(most)d.") % {"least": column.least, "most": column.most}
        case columns.Wholes():
            return _("Whole numbers, such as 6 7 9 or 1-4.")
        case columns.Number():
            return _("A number, not negative.") if column.least == 0 else _("A number.")
        case columns.Day():
            return _("A date, such as 2024-07-31.")
        case columns.CalendarMonth():
            return _("A month, such as 2024-07.")
        case columns.CalendarHalf():
            return _("A half-year, such as 2025-2.")
        case columns.Choice() | columns.YesNo():
            return _("One of the list.")
        case _:
            return _("Text.")
