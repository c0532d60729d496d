"""Operators' rows that are no readings: labels under the header, and sums under a name such as `ENERGÍA`."""

import re
from dataclasses import replace

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.asides import passed_over
from settlement.files.header_row import plain_text
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.metering.files import wording as says
from settlement.metering.files.headers import SUMS, time_header
from settlement.metering.files.units import names_a_capacity, units_in
from settlement.metering.files.values import are_numbers
from settlement.metering.files.wording import among, phrase, plain, plain_one

MOST_LABEL_ROWS = 10
# Beside these, a number is no reading.
_NUMBERED = among(
    "medidor|meter|contador|serie|serial|codigo|code|id|nodo|node|barra|bus|zona|zone|canal|channel|capacidad|capacity"
    "|tension|voltaje|voltage|multiplicador|multiplier|constante|factor"
)
_SUMMARY = rf"^(?:{'|'.join(SUMS)}|energia|energy|maxim[oa]|maximum|minim[oa]|minimum|media|mean|avg|pico|peak"
_SUMMARY += rf"|acumulado|consumo|generacion|demanda|potencia|factor de (?:carga|planta)|{says.UNIT})(?: [a-z]+)*$"


def without_labels(sheet: Sheet, checking: Checking) -> Sheet:
    """A label that gives a column's unit or quantity joins its header, and the others join the title."""
    times = [header for header in sheet.headers if time_header(header)]
    if not times:
        return sheet
    count = _label_rows(sheet.cells, times)
    headers, lines = {header: header for header in sheet.headers}, sheet.title.splitlines()
    for row in sheet.cells.head(count).rows(named=True):
        name = " ".join(row[header] for header in times if row[header])
        for header, cell in row.items():
            if cell and header not in times:
                if measure := _measure(cell, headers[header]):
                    headers[header] += f" ({measure})"
                else:
                    lines.append(f"{name} {plain_text(cell)}".strip())
    renamed = {old: new for old, new in headers.items() if new != old and new not in headers}
    written = {**sheet.written, **{new: sheet.written.get(old, old) for old, new in renamed.items()}}
    if count:
        checking.warnings.append(passed_over(sheet.label, sheet.rows[:count], _("labels of the columns")))

    def cleaned(part: Sheet) -> Sheet:
        if (sums := _sums(part.cells, times)).any():
            checking.warnings.append(passed_over(part.label, part.rows.filter(sums), _("totals")))
            part = part.without(sums)
        return replace(part, cells=part.cells.rename(renamed), written=written, title="\n".join(dict.fromkeys(lines)))

    first = replace(sheet, cells=sheet.cells[count:], rows=sheet.rows[count:])
    return replace(cleaned(first), more=lambda: map(cleaned, sheet.more()))


def _label_rows(cells: pl.DataFrame, times: list[str]) -> int:
    """Those before the first time. One that has numbers and no name for them is a reading that lacks its time."""
    for index, row in enumerate(cells.head(MOST_LABEL_ROWS + 1).rows(named=True)):
        name = " ".join(row[header] or "" for header in times)
        if re.search("[0-9]", name):
            return index
        others = pl.Series([cell for header, cell in row.items() if header not in times], dtype=pl.String)
        if are_numbers(others).any() and not re.search(_NUMBERED, plain_one(name)):
            return index
    return 0


def _measure(cell: str, header: str) -> str | None:
    if re.search(phrase(says.NOT_ACTIVE, says.NOT_ENERGY), plain_one(cell)):
        return cell
    units = set() if names_a_capacity(cell) else units_in(cell) - units_in(header)
    # The direction of `kWh rec` must not be lost.
    if units and re.search(among(says.RECEIVED), plain_one(cell)):
        return cell
    return units.pop().symbol if len(units) == 1 else None


def _sums(cells: pl.DataFrame, times: list[str]) -> pl.Series:
    found = pl.repeat(False, len(cells), eager=True)
    # A comparison costs little, so that the pattern meets only a few of a million rows.
    timeless = pl.all_horizontal((pl.col(times) > ":").fill_null(True))
    suspects = cells.select(timeless).to_series().arg_true()
    if suspects.is_empty():
        return found
    labelled = cells[suspects].select(plain(pl.coalesce(*times, pl.first())).str.contains(_SUMMARY).fill_null(False))
    return found.scatter(suspects.filter(labelled.to_series()), True)
