"""A payment plan as tables."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from settlement.reports.report import Cell, Report, written
from tariffs.collection.plans import InstalmentStanding, PlanState, Standing
from tariffs.money import total


def state_label(state: PlanState) -> str:
    return {
        PlanState.KEPT: pgettext("a payment plan", "Kept"),
        PlanState.BEHIND: pgettext("a payment plan", "Behind"),
        PlanState.COMPLETED: pgettext("a payment plan", "Completed"),
        PlanState.ENDED: pgettext("a payment plan", "Ended"),
    }[state]


def schedule_report(plan: Standing) -> Report:
    rows: list[list[Cell]] = [
        [each.due, each.amount, each.open or None, _instalment_state(plan, each)] for each in plan.instalments
    ]
    sums = (total(each.amount for each in plan.instalments), total(each.open for each in plan.instalments))
    facts = {"day": written(plan.agreed), "references": ", ".join(debt.reference for debt in plan.debts)}
    notes = [_("Agreed on %(day)s, for %(references)s.") % facts]
    if plan.ended:
        notes.append(_("It was ended on %(day)s.") % {"day": written(plan.ended)})
    if plan.waived_until:
        notes.append(_("It waives late interest from then until %(day)s.") % {"day": written(plan.waived_until)})
    else:
        notes.append(_("Late interest keeps running, and is billed apart."))
    return Report(
        _("Payment plan %(number)s: %(state)s") % {"number": plan.number, "state": state_label(plan.state).lower()},
        [_("Due"), _("Instalment"), _("Open"), _("State")],
        [*rows, [_("Total"), *sums, None]],
        " ".join(notes),
    )


def _instalment_state(plan: Standing, instalment: InstalmentStanding) -> str | None:
    if not instalment.open:
        return pgettext("an instalment", "Settled")
    if instalment.missed:
        return pgettext("an instalment", "Missed")
    return None if plan.ended else _("Not yet due")
