"""Hourly demand, read as a meter file is and recorded nowhere. Its zones take the place of points."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.header_row import plain_text
from settlement.files.options import Checking
from settlement.files.sheets import Sheet, without_totals
from settlement.metering.files import headers as meaning
from settlement.metering.files.batch import read_batches
from settlement.metering.files.clocks import day_columns
from settlement.metering.files.units import split_unit, unit_named, units_in
from settlement.metering.models import MISSING
from settlement.protocol.regime import Life
from settlement.register.columns import BadValue, Code
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Calendar

ZONE_WORDS = {"zone", "zona", "area", "province", "provincia"}
ABOUT_ZONES = {"consumption", "consumo", "electrica"}
MINUTES_IN_HOUR, WH_IN_MWH = 60, 1e6
MOST_ZONES = 200

# Each whole day's MW, hour by hour, for each zone. A file that names no zone has one, called None.
Series = dict[str | None, dict[date, list[float]]]


def read_series(sheets: Sequence[Sheet], calendar: Calendar, checking: Checking) -> Series:
    """The sheets of one file. A day that lacks an hour is left out. What is wrong goes to `checking.problems`."""
    sheets = [_with_zone_as_point(without_totals(sheet, checking).whole()) for sheet in sheets]
    zones = {zone for sheet in sheets for zone in _zones(sheet, checking)}
    if len(zones) > MOST_ZONES:
        cause = _("it names more than %(most)d zones") % {"most": MOST_ZONES}
        checking.problems.add(sheets[0].label, None, None, cause)
        return {}
    # Gaps can hide the spacing, which here can only be an hour.
    options, only = replace(checking.options, interval=MINUTES_IN_HOUR), _("the demand")
    if not zones:
        options = replace(options, point=only)
    if sheets and not options.unit and not any(map(_names_a_unit, sheets)):
        options = replace(options, unit="mw")
        warning = _("%(file)s names no unit, so its values were taken to be MW (--unit mw).")
        checking.warnings.append(warning % {"file": sheets[0].upload.name})
    lives = {zone: [Life(date.min, None)] for zone in zones or [only]}
    series: Series = {}
    for batch in read_batches(sheets, lives, calendar, Snapshot(0), replace(checking, options=options)):
        batch.refuse_repeats()
        for zone, day, first, slots in batch.days.select("point", "day", "first", "slots").iter_rows():
            days, wh = series.setdefault(zone if zones else None, {}), batch.wh[first : first + slots]
            if MISSING not in wh:
                days[day] = (wh / WH_IN_MWH).tolist()
    return series


def _with_zone_as_point(sheet: Sheet) -> Sheet:
    named = (h for h in sheet.headers if (found := meaning.words(h) - ABOUT_ZONES) and found <= ZONE_WORDS)
    if "point" in sheet.headers or (header := next(named, None)) is None:
        return sheet
    written = {**sheet.written, "point": sheet.written.get(header, header)}
    return replace(sheet, cells=sheet.cells.rename({header: "point"}), written=written)


def _zones(sheet: Sheet, checking: Checking) -> list[str]:
    """The cells of a column of zones, or else headers such as `Chiriquí (MW)` where there are several."""
    if header := meaning.point_header(sheet.headers):
        names = [plain_text(cell) for cell in sheet.cells[header].drop_nulls().unique(maintain_order=True)]
    elif any(map(meaning.is_quantity, sheet.headers)) or day_columns(sheet.headers):
        names = []
    else:
        names = [name for name, unit in map(split_unit, sheet.headers) if unit and not meaning.is_sum(name)]
        names = names if len(names) > 1 else []
    zones: list[str] = []
    for name in names:
        try:
            # Spellings that differ only in case or accents are one zone.
            if len(zones) <= MOST_ZONES and Codes(zones).find(zone := Code("").parse(name)) is None:
                zones.append(zone)
        except BadValue as bad:
            checking.problems.add(sheet.label, None, header and sheet.written.get(header, header), str(bad))
    return zones


def _names_a_unit(sheet: Sheet) -> bool:
    in_cells = any(unit_named(cell or "") for row in sheet.cells.head(1).rows() for cell in row)
    return in_cells or bool(units_in(" , ".join([*sheet.headers, sheet.title, sheet.name, sheet.upload.name])))
