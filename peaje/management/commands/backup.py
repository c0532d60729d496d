from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from peaje.backup.writing import back_up
from settlement import command


class Command(command.Command):
    help = _("Write everything to one file, while the service runs.")
    needs_installation = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, **options: Any) -> command.Output:
        data = {"file": str(options["file"]), **vars(back_up(options["file"]))}
        done = _("%(file)s holds %(events)d events and %(blobs)d files. The head of the log is %(head_hash)s.")
        empty = _("The log is empty, so this backup holds no events. If it should, check PEAJE_HOME and DATABASE_URL.")
        return command.Output(data, [done % data], [] if data["events"] else [empty])
