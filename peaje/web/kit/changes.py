"""What a load or a form changes, in the words and formats of the pages."""

from dataclasses import replace

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from peaje.web.kit.page import Table
from peaje.web.kit.rows import column_of, stored_text, table_title
from settlement.intake.preview import Preview, RowChange
from settlement.intake.reports import preview_reports
from settlement.intake.words import key_in_words, row_kinds
from settlement.register.rows import Field, fields_of


def change_tables(preview: Preview) -> list[Table]:
    reports = preview_reports(replace(preview, rows=list(map(_in_words, preview.rows))))
    return [Table(report) for report in reports]


def _in_words(change: RowChange) -> RowChange:
    kind = row_kinds()[change.table]
    titled = replace(change, table=table_title(change.table), key=key_in_words(change.table, change.key))

    def text_of(field: Field, stored: str | None) -> str | None:
        return stored and stored_text(column_of(field, change.table, change.key), stored)

    if given := change.values:
        values = {
            str(capfirst(_(field.column.label))): text_of(field, given[field.header]) or ""
            for field in fields_of(kind)
            if field.header in given
        }
        return replace(titled, values=values)
    for field in fields_of(kind):
        if field.header == change.column:
            before, after = (text_of(field, text) for text in (change.before, change.after))
            return replace(titled, column=str(capfirst(_(field.column.label))), before=before, after=after)
    return titled
