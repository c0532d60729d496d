"""The actions of `account` that collect a debt: a payment plan, and a demand letter."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.receivables.demand import demand, demand_pdf, demand_reports
from billing.receivables.plan_reports import schedule_report
from billing.receivables.plan_tables import PaymentPlanRow
from billing.receivables.plans import agree_plan, end_plan, plan_on
from billing.receivables.statement import statement
from settlement import command
from settlement.log.writer import rehearsal
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report, written
from tariffs.collection.plans import Instalment

TERMS = ("invoice", "instalments", "first", "instalment", "waive_interest")


def add_plan(add_action: Callable[[str, str], ArgumentParser]) -> None:
    plan = add_action("plan", _("agree, show or end a payment plan"))
    plan.add_argument("agent", metavar="AGENT")
    plan.add_argument("--invoice", action="append", metavar="NUMBER", help=_("repeated; by default, every open debt"))
    plan.add_argument("--instalments", type=int, metavar="N", help=_("this many equal monthly instalments"))
    plan.add_argument("--first", type=command.DAY, metavar="DAY", help=_("the day of the first of them"))
    plan.add_argument(
        "--instalment", action="append", type=_instalment, metavar="DAY=AMOUNT", help=_("one instalment; repeated")
    )
    plan.add_argument("--waive-interest", action="store_true", help=_("no late interest until the last instalment"))
    plan.add_argument("--end", nargs="?", const="", metavar="NUMBER", help=_("end this plan, or the only one in force"))
    command.add_reason(plan, required=False)
    command.add_date(plan)
    command.add_dry_run(plan)
    command.add_strict(plan)


def _instalment(text: str) -> Instalment:
    day, equals, amount = text.partition("=")
    if not equals:
        raise ArgumentTypeError(_("write its day and its amount, such as 2024-10-15=5000"))
    return Instalment(command.DAY(day), command.MONEY(amount))


def run_plan(options: Mapping[str, Any], actor: str) -> command.Output:
    agent, ending = options["agent"], options["end"] is not None
    has_terms = any(options[name] is not None and options[name] is not False for name in TERMS)
    if ending and has_terms:
        raise command.WrongUsage(_("--end takes no debts, instalments or waiver."))
    if not (ending or has_terms or options["reason"]):
        plans = statement(Snapshot.latest(), agent, options["date"]).plans
        nothing = _("%(agent)s has no payment plan.") % {"agent": agent}
        return command.Output({"agent": agent, "plans": plans}, [*map(schedule_report, plans)] or [nothing])
    if options["reason"] is None:
        raise command.WrongUsage(_("Say why, with --reason."))
    with rehearsal() if options["dry_run"] else nullcontext():
        row = (_end if ending else _agree)(options, agent=agent, reason=options["reason"], actor=actor)
        plan = plan_on(Snapshot.latest(), row.agent, row.number, row.day)
    shown = [_("Dry run: nothing was stored")] if options["dry_run"] else []
    return command.Output(
        {"agent": agent, "plan": plan, "dry_run": options["dry_run"]}, [*shown, schedule_report(plan)]
    )


def _end(options: Mapping[str, Any], **common: Any) -> PaymentPlanRow:
    return end_plan(number=options["end"], day=options["date"], **common)


def _agree(options: Mapping[str, Any], **common: Any) -> PaymentPlanRow:
    return agree_plan(
        invoices=options["invoice"] or (),
        count=options["instalments"],
        first=options["first"],
        instalments=options["instalment"] or (),
        waive_interest=options["waive_interest"],
        day=options["date"],
        **common,
    )


def add_demand(add_action: Callable[[str, str], ArgumentParser]) -> None:
    letter = add_action("demand", _("write a letter that demands an agent's overdue debts"))
    letter.add_argument("agent", metavar="AGENT")
    letter.add_argument("--pdf", type=Path, metavar="FILE", help=_("save the letter"))
    letter.add_argument("--deadline", type=command.DAY, metavar="DAY", help=_("by default, in ten days"))
    command.add_as_of(letter)


def run_demand(options: Mapping[str, Any]) -> command.Output:
    snapshot, path = Snapshot.latest(), options["pdf"]
    letter = demand(snapshot, options["agent"], options["as_of"], options["deadline"])
    shown: list[str | Report] = [
        *demand_reports(snapshot, letter),
        _("Pay by %(day)s") % {"day": written(letter.deadline)},
    ]
    if path:
        command.save(path, demand_pdf(snapshot, letter))
        shown.append(_("The letter is in %(path)s.") % {"path": path})
    return command.Output(vars(letter) | {"pdf": path and str(path)}, shown, letter.warnings)
