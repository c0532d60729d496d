"""What leads to the forms: the tables, the parameters, and shortcuts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from peaje.web.kit.cells import link, link_to, page_url
from peaje.web.kit.page import Button, Table
from peaje.web.kit.rows import table_title, value_text
from settlement.intake.entry.operations import enterable_kinds
from settlement.protocol.in_force import regime_of, today
from settlement.protocol.parameters import PARAMETERS, ParameterSet
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold
from settlement.reports.report import Cell, Report


@dataclass(frozen=True)
class Shortcuts:
    template: ClassVar[str] = "entry/shortcuts.html"

    title: str
    buttons: Sequence[Button]


def add_button(label: str, table: str, **values: str) -> Button:
    return Button(label, page_url(Record, "enter", table=table, **values), "add")


def table_choice() -> Shortcuts:
    tables = sorted(enterable_kinds(Snapshot.latest()), key=lambda table: fold(table_title(table)))
    return Shortcuts(_("To which table?"), [add_button(table_title(table), table) for table in tables])


def point_shortcuts(point: str) -> Shortcuts:
    snapshot = Snapshot.latest()
    if not (labels := regime_of(snapshot).point_forms(snapshot, point)):
        kinds = enterable_kinds(snapshot).items()
        labels = {
            table: table_title(table) for table, kind in kinds if "point" in kind.key_fields and table != "points"
        }
    buttons = [add_button(label, table, point=point) for table, label in labels.items()]
    return Shortcuts(_("Record for this point"), buttons)


def parameters_table(names: Sequence[str] = (), *, editable: bool) -> Table:
    """What each means, and what it is today."""
    snapshot = Snapshot.latest()
    day, positions = today(snapshot), snapshot.positions(ParameterSet)
    rows: list[list[Cell]] = []
    for name in names or sorted(PARAMETERS, key=lambda name: fold(_(PARAMETERS[name].column.label))):
        parameter = PARAMETERS[name]
        row = parameter.row(snapshot, day)
        source = link_to(Record, positions[row], _("Recorded")) if row else _("Default")
        meaning = format_html("{}<br><small>{}</small>", capfirst(_(parameter.column.label)), name)
        rows.append([meaning, value_text(parameter.on(snapshot, day)), source])
        if editable and row:
            rows[-1].append(link(page_url(Record, "change_from", positions[row]), _("Change from a date")))
        elif editable:
            rows[-1].append(link(page_url(Record, "enter", table=ParameterSet.table, name=name), _("Set a value")))
    headers = [_("Meaning"), _("Value today"), _("Origin"), *([""] if editable else [])]
    return Table(Report(_("In force today"), headers, rows))
