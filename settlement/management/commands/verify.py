import re
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.log.audit import verify


class Command(command.Command):
    help = _("Check the log and the projections, and recalculate everything that was issued.")
    needs_installation = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head",
            dest="heads",
            type=_hash,
            action="append",
            default=[],
            metavar="HASH",
            help=_("a hash that the log must reach, such as the seal on an invoice"),
        )

    def run(self, **options: Any) -> command.Output:
        verdict = verify(options["heads"])
        for difference in verdict.differences:
            self.note(difference)
        data = {"ok": not verdict.differences, **vars(verdict)}
        if verdict.differences:
            return command.Output(data, [], verdict.rules_changed, status=command.REFUSED)
        if not verdict.events:
            empty = _("The log is empty, so there is nothing to verify. Check PEAJE_HOME and DATABASE_URL.")
            return command.Output(data, [], [empty])
        message = _("No differences in %(count)d events. The head of the log is %(hash)s.")
        return command.Output(
            data, [message % {"count": verdict.events, "hash": verdict.head_hash}], verdict.rules_changed
        )


def _hash(text: str) -> str:
    """Text copied from a PDF may bring spaces along."""
    if not re.fullmatch("[0-9a-f]{64}", digits := "".join(text.split()).lower()):
        raise ArgumentTypeError(_("a hash has 64 hexadecimal digits"))
    return digits
