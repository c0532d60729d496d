import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.intake.template import template_workbook
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal


class Command(command.Command):
    help = _("Write a blank workbook to fill in and load.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.xlsx")
        parser.add_argument("--table", metavar="NAME", help=_("only this table's sheet"))

    def run(self, **options: Any) -> command.Output:
        path = options["file"]
        if path.suffix.lower() != ".xlsx":
            raise Refusal(_("%(path)s must end in .xlsx.") % {"path": path})
        # Someone may have filled it in.
        if os.path.lexists(path):
            raise Refusal(_("%(path)s already exists.") % {"path": path})
        command.save(path, template_workbook(regime_of(Snapshot.latest()), options["table"]))
        return command.Output({"file": str(path)}, [_("Fill in %(path)s, and load it.") % {"path": path}])
