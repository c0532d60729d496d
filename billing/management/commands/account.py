from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _
from msgspec import UNSET

from billing.documents.models import Document
from billing.documents.presentation import document_json, documents_report
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.management import debt_actions, plan_actions
from billing.payments.corrections import correct_payment
from billing.payments.effect import effects, effects_report
from billing.receivables import operations
from billing.receivables.tables import Movement
from settlement import command
from settlement.log.writer import writing
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.charges import ADJUSTMENT


class Command(command.Command):
    help = _("Correct or reverse a payment, refund, use a guarantee, issue a manual note or cancel a document.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_action = command.actions(parser)

        def add(name: str, summary: str, subject: str) -> ArgumentParser:
            action = add_action(name, summary)
            action.add_argument(subject.lower(), metavar=subject)
            command.add_date(action)
            return action

        reverse = add("reverse", _("undo a payment that bounced; a mistyped one is corrected instead"), "REFERENCE")
        cancel = add("cancel", _("undo an issued document with a linked note"), "NUMBER")
        note = add("note", _("issue a credit or debit note by hand"), "AGENT")
        for action in (reverse, cancel, note):
            command.add_reason(action)
        note.add_argument("--amount", type=command.MONEY, required=True, help=_("negative for a credit note"))
        note.add_argument(
            "--charge", default=ADJUSTMENT, metavar="CODE", help=_("the charge, which decides whose income it is")
        )
        note.add_argument("--corrects", metavar="NUMBER", help=_("the document that it corrects"))

        correct = add_action("correct", _("put a mistyped payment right, as of its own date"))
        correct.add_argument("reference", metavar="REFERENCE")
        correct.add_argument("--agent", metavar="AGENT", help=_("who really paid"))
        correct.add_argument("--amount", type=command.MONEY, help=_("what was really paid"))
        correct.add_argument("--date", type=command.DAY, metavar="DAY", help=_("when it was really paid"))
        correct.add_argument(
            "--invoice", default=UNSET, metavar="NUMBER", help=_("the debt that it is for; empty for none")
        )
        command.add_reason(correct)

        refund = add("refund", _("pay back money held for an agent"), "AGENT")
        set_off = add("set-off", _("pay an agent's debt from its guarantees"), "AGENT")
        give_back = add("return-guarantee", _("give an agent's guarantees back"), "AGENT")
        pay_owner = add("pay-owner", _("settle the regional income and penalties of an owner's assets"), "AGENT")
        for action in (refund, pay_owner):
            action.add_argument("--reference", required=True, metavar="REF", help=_("the bank transfer's reference"))
        for action in (refund, set_off, give_back, pay_owner):
            action.add_argument("--amount", type=command.MONEY, help=_("by default, all that there is"))
        debt_actions.add_actions(add_action)
        plan_actions.add_plan(add_action)
        plan_actions.add_demand(add_action)

    def run(self, **options: Any) -> command.Output:
        if options["action"] in debt_actions.ACTIONS:
            return debt_actions.run_action(options, self.actor)
        common: dict[str, Any] = {"actor": self.actor, "day": options.get("date")}
        match options["action"]:
            case "demand":
                return plan_actions.run_demand(options)
            case "plan":
                return plan_actions.run_plan(options, self.actor)
            case "reverse":
                return _moved(operations.reverse_payment(options["reference"], options["reason"], **common))
            case "correct":
                return self._correct(options)
            case "cancel":
                return _issued(cancel_document(options["number"], options["reason"], **common))
            case "note":
                details = {"charge": options["charge"], "corrects": options["corrects"]}
                return _issued(
                    issue_manual_note(options["agent"], options["amount"], options["reason"], **details, **common)
                )
            case "refund" | "pay-owner" as action:
                pay = operations.refund if action == "refund" else operations.settle_with_owner
                return _moved(pay(options["agent"], options["reference"], amount=options["amount"], **common))
            case action:
                use = operations.set_off_guarantee if action == "set-off" else operations.return_guarantee
                return _recorded(
                    {"agent": options["agent"], "amount": use(options["agent"], amount=options["amount"], **common)}
                )

    def _correct(self, options: dict[str, Any]) -> command.Output:
        invoice = options["invoice"] if options["invoice"] is UNSET else options["invoice"].strip() or None
        changes = {"agent": options["agent"], "amount": options["amount"], "day": options["date"], "invoice": invoice}
        with writing(self.actor):
            wrong = operations.require_payment(before := Snapshot.latest(), options["reference"])
            right = correct_payment(wrong.reference, options["reason"], actor=self.actor, **changes)
            found = effects(before, Snapshot.latest(), (wrong.agent, right.agent))
        data = {**_moved(right).data, "invoice": right.invoice, "accounts": found}
        return command.Output(data, [_("The payment was corrected."), effects_report(found)])


def _moved(row: Movement) -> command.Output:
    return _recorded({"reference": row.reference, "agent": row.agent, "date": row.day, "amount": row.amount})


def _recorded(data: dict[str, Any]) -> command.Output:
    return command.Output(
        data, [_("Recorded %(amount)s for %(agent)s.") % (data | {"amount": written(data["amount"])})]
    )


def _issued(document: Document) -> command.Output:
    return command.Output(
        {"documents": [document_json(document)]}, [documents_report(_("Issued documents"), [document])]
    )
