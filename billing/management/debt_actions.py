"""The actions of `account` that take a debt off an agent: a write-off and a succession."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from billing.invoicing.succession_reports import passing_reports
from billing.receivables.statement import statement
from billing.receivables.transferring import transfer_account, undo_transfer
from billing.receivables.write_off_reports import write_off_report
from billing.receivables.write_offs import undo_write_off, write_off
from settlement import command
from settlement.log.writer import rehearsal
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written


def add_actions(add_action: Callable[[str, str], ArgumentParser]) -> None:
    give_up = add_action("write-off", _("give up a debt that will not be collected"))
    give_up.add_argument("agent", metavar="AGENT")
    give_up.add_argument("--amount", type=command.MONEY, required=True, help=_("of principal and billed interest"))
    give_up.add_argument("--invoice", metavar="NUMBER", help=_("by default, the oldest debts first"))
    transfer = add_action("transfer", _("pass an agent's account to its successor"))
    transfer.add_argument("agent", metavar="FROM")
    transfer.add_argument("successor", metavar="TO")
    undo = [
        add_action("undo-write-off", _("take back a write-off that was a mistake")),
        add_action("undo-transfer", _("take back a succession that was a mistake")),
    ]
    for action in undo:
        action.add_argument("reference", metavar="REFERENCE")
    for action in (give_up, transfer):
        command.add_date(action)
        command.add_strict(action)
    for action in (give_up, transfer, *undo):
        command.add_reason(action)
        command.add_dry_run(action)


def run_action(options: Mapping[str, Any], actor: str) -> command.Output:
    with rehearsal() if options["dry_run"] else nullcontext():
        output = ACTIONS[options["action"]](options, actor)
    shown = [_("Dry run: nothing was stored"), *output.shown] if options["dry_run"] else output.shown
    return replace(output, data={**output.data, "dry_run": options["dry_run"]}, shown=shown)


def _write_off(options: Mapping[str, Any], actor: str) -> command.Output:
    asked = (options["agent"], options["amount"], options["reason"])
    row = write_off(*asked, actor=actor, invoice=options["invoice"], day=options["date"])
    data = {"reference": row.reference, "agent": row.agent, "date": row.day, "amount": row.amount, "parts": row.parts}
    before = Snapshot(Snapshot.latest().positions(type(row))[row] - 1)
    return command.Output(data, [write_off_report(before, row)])


def _transfer(options: Mapping[str, Any], actor: str) -> command.Output:
    row = transfer_account(options["agent"], options["successor"], options["reason"], actor=actor, day=options["date"])
    before = Snapshot(Snapshot.latest().positions(type(row))[row] - 1)
    amount = statement(before, row.agent, row.day).balance
    data = {"reference": row.reference, "agent": row.agent, "successor": row.successor, "date": row.day}
    text = _("%(reference)s passes a balance of %(amount)s from %(agent)s to %(successor)s.")
    said = text % (data | {"amount": written(amount)})
    return command.Output(data | {"amount": amount}, [said, *passing_reports(before, row.agent, row.day)])


def _undo(options: Mapping[str, Any], actor: str) -> command.Output:
    undo = undo_write_off if options["action"] == "undo-write-off" else undo_transfer
    row = undo(options["reference"], options["reason"], actor=actor)
    data = {"reference": row.reference, "agent": row.agent, "date": row.day}
    return command.Output(data, [_("%(reference)s counts as never made.") % data])


ACTIONS = {"write-off": _write_off, "transfer": _transfer, "undo-write-off": _undo, "undo-transfer": _undo}
