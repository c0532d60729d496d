"""The command-line options that settle a file which does not speak for itself."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from dataclasses import fields
from typing import Any
from zoneinfo import available_timezones

from django.utils.translation import gettext as _

from settlement.files.dates import DateOrder
from settlement.files.numbers import DecimalMark
from settlement.files.options import VALUES, LoadOptions
from settlement.metering.models import INTERVALS


def add_file_options(parser: ArgumentParser) -> None:
    """For a file of one known table."""
    add = parser.add_argument
    add("--sheet", metavar="NAME", help=_("read only this sheet of a workbook"))
    add("--encoding", metavar="NAME", help=_("the text encoding, where the file does not show it"))
    add(
        "--decimal",
        type=DecimalMark,
        choices=list(DecimalMark),
        help=_("the decimal mark; it binds every file of the load"),
    )
    add(
        "--dates",
        type=DateOrder,
        choices=list(DateOrder),
        help=_("the order of day and month; it binds every file of the load"),
    )
    add(
        "--column",
        dest="columns",
        type=_renaming,
        action="append",
        default=[],
        metavar="HEADER=COLUMN",
        help=_("read a header as one of the table's columns"),
    )


def add_load_options(parser: ArgumentParser) -> None:
    """For files of any table, readings included."""
    add = parser.add_argument
    add("--table", metavar="NAME", help=_("the table that the files hold"))
    add_file_options(parser)
    add("--point", metavar="CODE", help=_("the point of readings that name none"))
    add(
        "--interval",
        type=int,
        choices=INTERVALS,
        help=_("minutes that each reading covers, where the file does not show it"),
    )
    add("--values", choices=VALUES, help=_("whether readings are each interval's energy, or a running total"))
    add_series_options(parser)


def add_series_options(parser: ArgumentParser) -> None:
    """For readings, or any other series in time."""
    add = parser.add_argument
    add("--unit", type=str.lower, choices=("kwh", "mwh", "kw", "mw"), help=_("the unit of readings that name none"))
    add("--stamps", choices=("start", "end"), help=_("whether a reading's time opens or closes its interval"))
    add(
        "--time-zone",
        type=_zone,
        metavar="ZONE",
        help=_("the clock of readings, such as UTC, where it is not the local one"),
    )


def load_options(options: Mapping[str, Any]) -> LoadOptions:
    given: dict[str, Any] = {field.name: options.get(field.name) for field in fields(LoadOptions)}
    given["columns"] = tuple(given["columns"] or ())
    return LoadOptions(**given)


def _renaming(text: str) -> tuple[str, str]:
    header, _equals, column = text.rpartition("=")
    if not header or not column:
        raise ArgumentTypeError(_("write it as HEADER=COLUMN"))
    return header, column


def _zone(name: str) -> str:
    if name not in available_timezones():
        raise ArgumentTypeError(_("%(value)s is not a time zone") % {"value": name})
    return name
