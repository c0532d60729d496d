"""Agreeing a payment plan, and ending one."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from billing.receivables.accounts import Account, account_of
from billing.receivables.interest import interest_billed
from billing.receivables.plan_tables import PaymentPlanAgreed, PaymentPlanEnded
from settlement.intake.dates_ahead import too_far_ahead
from settlement.log.writer import writing
from settlement.protocol.in_force import today
from settlement.register.columns import quoted, required_text
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.collection.plans import Instalment, Plan, PlannedDebt, Standing, monthly_instalments, payable, standings
from tariffs.money import cents, total
from tariffs.refusal import Doubt, Refusal, listing, refuse_if_any

MOST_INSTALMENTS = 120
LONGEST_LIKELY_WAIT = timedelta(days=366)


def held_plans(account: Account, day: date) -> list[Plan]:
    """A plan passes to a successor with its debts."""
    return [
        plan
        for each in account.linked
        for plan in each.plans
        if account.holders(each.agent, plan.agreed, day)[-1] == account.agent
    ]


def plans_on(account: Account, day: date) -> list[Standing]:
    plans = held_plans(account, day)
    return standings(plans, account.allocation(day).items, day) if plans else []


def plan_on(snapshot: Snapshot, agent: str, number: str, day: date) -> Standing:
    """Whoever holds it on that day: the agent, or one that a succession links to it."""
    linked = account_of(snapshot, agent).linked
    return next(plan for each in linked for plan in plans_on(each, day) if plan.number == number)


def agree_plan(
    agent: str,
    reason: str,
    *,
    actor: str,
    invoices: Sequence[str] = (),
    count: int | None = None,
    first: date | None = None,
    instalments: Sequence[Instalment] = (),
    waive_interest: bool = False,
    day: date | None = None,
) -> PaymentPlanAgreed:
    """Either `count` monthly instalments from `first`, or `instalments`. With no `invoices`, of every open debt."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        account, day = account_of(snapshot, agent), day or today(snapshot)
        if cause := too_far_ahead(snapshot, day):
            raise Refusal(f"{cause}.")
        debts = _debts(account, invoices, day)
        amount = total(debt.amount for debt in debts)
        plan = PaymentPlanAgreed(
            number=f"PP-{len(snapshot.rows(PaymentPlanAgreed)) + 1:08}",
            agent=account.agent,
            day=day,
            reason=reason,
            amount=amount,
            waives_interest=waive_interest,
            debts=debts,
            instalments=_schedule(amount, count, first, instalments, day),
        )
        log.weigh(_doubts(account, plan))
        log.append(plan)
    return plan


def end_plan(
    agent: str, reason: str, *, actor: str, number: str | None = None, day: date | None = None
) -> PaymentPlanEnded:
    """With no number, the agent's only plan in force. Ended on its own date, a plan never counted."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        account = account_of(snapshot, agent)
        number = number or _only_plan(account, day or today(snapshot))
        facts = {"agent": account.agent, "number": number}
        known = (*account.plans, *held_plans(account, date.max))
        if (plan := next((each for each in known if each.number == number), None)) is None:
            raise Refusal(_("%(agent)s has no payment plan %(number)s.") % (facts | {"number": quoted(number)}))
        if plan.ended:
            raise Refusal(_("Plan %(number)s was already ended, on %(day)s.") % (facts | {"day": written(plan.ended)}))
        day = day or max(today(snapshot), plan.agreed)
        if day < plan.agreed:
            cause = _("Plan %(number)s cannot end before %(day)s, when it was agreed.")
            raise Refusal(cause % (facts | {"day": written(plan.agreed)}))
        log.inherited_days.add(plan.agreed)
        log.append(ended := PaymentPlanEnded(number=number, agent=account.agent, day=day, reason=reason))
    return ended


def _only_plan(account: Account, day: date) -> str:
    over = {each.number for each in plans_on(account, day) if not each.in_force}
    numbers = [plan.number for plan in held_plans(account, day) if not plan.ended and plan.number not in over]
    if not numbers:
        raise Refusal(_("%(agent)s has no payment plan in force.") % {"agent": account.agent})
    if len(numbers) > 1:
        cause = _("%(agent)s has several payment plans. Name one of %(numbers)s.")
        raise Refusal(cause % {"agent": account.agent, "numbers": listing(numbers)})
    return numbers[0]


def free_debts(account: Account, day: date) -> dict[str, Decimal]:
    """What a new plan could take."""
    taken = _taken(account, day)
    return {name: amount for name, amount in payable(account.allocation(day).items, day).items() if name not in taken}


def _taken(account: Account, day: date) -> dict[str, str]:
    plans = (plan for each in account.linked for plan in each.plans)
    return {debt.reference: plan.number for plan in plans if plan.binds_from(day) for debt in plan.debts}


def _debts(account: Account, named: Sequence[str], day: date) -> tuple[PlannedDebt, ...]:
    free, taken, facts = free_debts(account, day), _taken(account, day), {"agent": account.agent, "day": written(day)}
    refuse_if_any(
        _("%(reference)s is already in plan %(number)s. End that plan first.")
        % {"reference": name, "number": taken[name]}
        if name in taken
        else _("%(reference)s is not a debt that %(agent)s has to pay on %(day)s.")
        % (facts | {"reference": quoted(name)})
        for name in named
        if name not in free
    )
    if not free:
        raise Refusal(_("On %(day)s, %(agent)s has no open debt that is not suspended or already in a plan.") % facts)
    return tuple(PlannedDebt(name, amount) for name, amount in free.items() if not named or name in named)


def _schedule(
    amount: Decimal, count: int | None, first: date | None, listed: Sequence[Instalment], day: date
) -> tuple[Instalment, ...]:
    if (count is None, first is None) != (bool(listed), bool(listed)):
        raise Refusal(_("Give either the number of instalments and the first one's day, or a list of instalments."))
    if not 0 < (len(listed) or count or 0) <= MOST_INSTALMENTS:
        raise Refusal(_("A plan has from 1 to %(most)d instalments.") % {"most": MOST_INSTALMENTS})
    schedule = monthly_instalments(amount, count, first) if count and first else sorted(listed, key=lambda i: i.due)
    refuse_if_any(_faults(schedule, amount, day))
    return tuple(Instalment(each.due, cents(each.amount)) for each in schedule)


def _faults(schedule: Sequence[Instalment], amount: Decimal, day: date) -> Iterator[str]:
    if any(each.amount <= 0 or each.amount != cents(each.amount) for each in schedule):
        yield _("Each instalment must be above zero, in whole cents.")
    if len({each.due for each in schedule}) < len(schedule):
        yield _("Two instalments fall on the same day.")
    if schedule[0].due < day:
        yield _("No instalment can fall before %(day)s, the plan's date.") % {"day": written(day)}
    if (scheduled := total(each.amount for each in schedule)) != amount:
        cause = _("The instalments add up to %(scheduled)s, and the debts to %(amount)s. They must be equal.")
        yield cause % {"scheduled": written(cents(scheduled)), "amount": written(amount)}


def _doubts(account: Account, plan: PaymentPlanAgreed) -> Iterator[Doubt]:
    days = [plan.day, *(each.due for each in plan.instalments)]
    for before, due in pairwise(days):
        if due - before > LONGEST_LIKELY_WAIT:
            text = _("Nothing falls due for over a year before the instalment of %(day)s. Check its year.")
            yield Doubt(text % {"day": written(due)})
    names, free = [debt.reference for debt in plan.debts], list(free_debts(account, plan.day))
    if older := [name for name in free[: free.index(names[-1])] if name not in names]:
        text = _(
            "The plan leaves out older debts: %(references)s. A payment that names no invoice goes to them first, "
            "and not to an instalment."
        )
        yield Doubt(text % {"references": listing(older)})
    billed = interest_billed(account, date.max) if plan.waives_interest else {}
    if charged := [name for name in names if any(doc.issued > plan.day for doc, _line in billed.get(name, ()))]:
        text = _(
            "Interest on %(references)s was already billed for days after %(day)s. "
            "The next invoice gives back what is waived."
        )
        yield Doubt(text % {"references": listing(charged), "day": written(plan.day)})
