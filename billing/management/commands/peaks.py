from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.declarations import operations
from billing.declarations.extra import PEAK_DECLARATIONS
from billing.declarations.presentation import applied_text, declaration_json, declarations_report, requested_text
from billing.declarations.states import declarations
from settlement import command
from settlement.protocol.extras import check_has
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Request a year's peaks from the agents, and follow their declarations.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = command.actions(parser)
        listing = add("list", _("show who has answered"))
        request = add("request", _("ask for the peak of each demand point"))
        extend = add("extend", _("extend the deadline"))
        declare = add("declare", _("record a peak that an agent sent by letter"))
        apply = add("apply", _("carry the declared peaks into the forecast"))
        for action in (listing, request, extend, declare, apply):
            command.add_year(action)
        extend.add_argument("deadline", type=command.DAY, metavar="DAY")
        command.add_reason(extend)
        declare.add_argument("point", metavar="POINT")
        declare.add_argument("peak_mw", type=command.argument(operations.PEAK), metavar="MW")
        for action in (extend, apply):
            action.add_argument("--point", metavar="POINT", help=_("only this point"))
        for action in (request, declare):
            command.add_date(action)

    def run(self, **options: Any) -> command.Output:
        check_has(PEAK_DECLARATIONS)
        said = self._act(options)
        found = declarations(Snapshot.latest(), operations.requests_of(options["year"]))
        data = [declaration_json(each) | {"forecast_peak_mw": each.forecast_peak_mw} for each in found]
        return command.Output({"declarations": data}, [*said, declarations_report(_("Peak declarations"), found)])

    def _act(self, options: dict[str, Any]) -> list[str]:
        year, point, actor = options["year"], options.get("point"), self.actor
        match options["action"]:
            case "request":
                return [requested_text(operations.request_peaks(year, actor=actor, day=options["date"]))]
            case "apply":
                return [applied_text(operations.apply_declarations(year, actor=actor, point=point))]
            case "extend":
                operations.extend_deadline(year, options["deadline"], options["reason"], actor=actor, point=point)
            case "declare":
                (asked,) = operations.require_requests(year, point)
                operations.declare_peak(
                    asked.agent, year, asked.point, options["peak_mw"], actor=actor, day=options["date"]
                )
        return []
