"""How the agents' debt moved, from the ledger's account of receivables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, Sum, Value, When
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from billing.documents.events import document_stream
from billing.ledger.debt_postings import CONSEQUENCES
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.span import Span
from billing.reports.paper import Paper
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.reports.formula import Formula, cell_name, with_total
from settlement.reports.report import Cell, Report
from tariffs.calendar import Month
from tariffs.money import ZERO, round_half_up, total
from tariffs.refusal import Refusal

# By month, and then by the name of a field of `Flow`.
Moved = Mapping[Month, Mapping[str, Decimal]]
# What each adds to the debt.
SIGNS = {"billed": 1, "brought": 1, "collected": -1, "written_off": -1}


@dataclass(frozen=True, kw_only=True)
class Flow:
    opening: Decimal
    billed: Decimal
    # Opening balances, and debts that passed between agents.
    brought: Decimal
    collected: Decimal
    written_off: Decimal
    outstanding: Decimal
    days_outstanding: int


@dataclass(frozen=True, kw_only=True)
class Collections:
    first: Month
    as_of: date
    total: Flow
    by_month: Mapping[str, Flow]
    by_agent: Mapping[str, Flow]


def collections(
    snapshot: Snapshot,
    *,
    year: int | None = None,
    first: Month | None = None,
    last: Month | None = None,
    as_of: date | None = None,
) -> Collections:
    """Of a tariff year's months, or from `first` to `last`. By default, the twelve months that end on `as_of`."""
    if year is not None:
        if first or last:
            raise Refusal(_("Give a tariff year or a range of months, not both."))
        first, *_between, last = regime_of(snapshot).calendar.months(year)
    if first and last and last < first:
        raise Refusal(_("The period ends before it starts."))
    day = min(as_of or today(snapshot), last.last_day if last else date.max)
    if first and first.first_day > day:
        raise Refusal(_("The period starts in %(month)s, after the report's date.") % {"month": first})
    first = first or Month.of(day).shift(-11)
    by_agent = _moved(snapshot, day)
    everyone: defaultdict[Month, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(SIGNS, ZERO))
    for month, sums in (each for moved in by_agent.values() for each in moved.items()):
        for name, amount in sums.items():
            everyone[month][name] += amount
    months = [month for month in _months_back(day, min(everyone)) if month >= first] if everyone else []
    flows = {agent: _flow(moved, first, day) for agent, moved in sorted(by_agent.items())}
    return Collections(
        first=first,
        as_of=day,
        total=_flow(everyone, first, day),
        by_month={str(month): _flow(everyone, month, min(day, month.last_day)) for month in reversed(months)},
        by_agent={agent: flow for agent, flow in flows.items() if any(vars(flow).values())},
    )


def _moved(snapshot: Snapshot, day: date) -> dict[str, Moved]:
    """Whatever lowered a debt and was not written off or passed on was collected."""
    origin = Case(
        When(source__startswith=document_stream(""), then=Value("document")),
        When(source__startswith=CONSEQUENCES, then=Value("consequence")),
        default=Value("movement"),
    )
    postings = Span(last=day, through=snapshot.position).postings.filter(
        account__in=[Account.RECEIVABLES, Account.BAD_DEBTS, Account.OPENING], agent__isnull=False
    )
    groups = postings.annotate(month=TruncMonth("day"), origin=origin).values_list(
        "agent", "month", "account", "origin"
    )
    found: defaultdict[str, dict[Month, dict[str, Decimal]]] = defaultdict(dict)
    for agent, month, account, came_from, amount in groups.annotate(Sum("amount")):
        sums = found[agent].setdefault(Month.of(month), dict.fromkeys(SIGNS, ZERO))
        # The entry's other side, which is the debt's own movement, is taken back where it would count twice.
        rest = {"document": "billed", "consequence": "brought", "movement": "collected"}[came_from]
        sums[rest] += SIGNS[rest] * amount
        if account == Account.BAD_DEBTS:
            sums["written_off"] += amount
        elif account == Account.OPENING:
            sums["brought"] -= amount
    return dict(found)


def _flow(moved: Moved, first: Month, day: date) -> Flow:
    opening = total(SIGNS[name] * amount for month in moved if month < first for name, amount in moved[month].items())
    within = [sums for month, sums in moved.items() if first <= month <= Month.of(day)]
    billed, brought, collected, written_off = (total(sums[name] for sums in within) for name in SIGNS)
    outstanding = opening + billed + brought - collected - written_off
    return Flow(
        opening=opening,
        billed=billed,
        brought=brought,
        collected=collected,
        written_off=written_off,
        outstanding=outstanding,
        days_outstanding=_counted_back(outstanding, moved, day),
    )


def _counted_back(outstanding: Decimal, moved: Moved, day: date) -> int:
    """The days of the latest billing that add up to the debt. A month's billing is spread evenly over its days."""
    left, days = Fraction(outstanding), Fraction(0)
    for month in _months_back(day, min(moved, default=Month.of(day))):
        if left <= 0:
            break
        added = Fraction(moved[month]["billed"] + moved[month]["brought"]) if month in moved else Fraction(0)
        days += min(day, month.last_day).day * (left / added if added > left else 1)
        left -= added
    return int(round_half_up(days, 0))


def _months_back(day: date, earliest: Month) -> Iterator[Month]:
    month = Month.of(day)
    while month >= earliest:
        yield month
        month = month.shift(-1)


def collections_paper(snapshot: Snapshot, found: Collections) -> Paper:
    months = {"first": found.first, "last": Month.of(found.as_of)}
    basis = _(
        "By the ledger's dates, with sales tax. Collected is net of refunds and reversals, and includes guarantees "
        "set off, bank fees and tax withheld. Written off is net of recoveries. Brought over is opening balances and "
        "successions."
    )
    method = _(
        "Days outstanding are counted back: the days of the latest billing that add up to the balance, "
        "with each month's billing spread evenly over its days."
    )
    moved = any(getattr(flow, name) for flow in found.by_agent.values() for name in SIGNS)
    return Paper(
        snapshot=snapshot,
        name="collections_{first}_{last}".format(**months),
        title=_("Collections from %(first)s to %(last)s") % months,
        day=found.as_of,
        notices=[] if moved else [_("Nothing was billed or collected in these months.")],
        tables=[
            _flows_report(_("Collections by month"), _("Month"), found.by_month, found.total, basis, running=True),
            _flows_report(_("Collections by agent"), _("Agent"), found.by_agent, found.total, method, running=False),
        ],
    )


def _flows_report(
    title: str, subject: str, flows: Mapping[str, Flow], whole: Flow, note: str, *, running: bool
) -> Report:
    """Balances that run from row to row are not added up."""

    def outstanding(row: int, flow: Flow) -> Formula:
        return Formula("{}+{}+{}-{}-{}".format(*(cell_name(row, column) for column in range(1, 6))), flow.outstanding)

    rows: list[Sequence[Cell]] = [
        [name, flow.opening, *(getattr(flow, each) for each in SIGNS), outstanding(row, flow), flow.days_outstanding]
        for row, (name, flow) in enumerate(flows.items())
    ]
    headers = [
        *(subject, _("Opening balance"), _("Billed"), _("Brought over"), _("Collected"), _("Written off")),
        *(_("Outstanding"), _("Days outstanding")),
    ]
    report = with_total(Report(title, headers, rows, note))
    if not rows:
        return report
    label, opening, *movements = report.rows[-1][:6]
    opening = Formula(cell_name(0, 1), whole.opening) if running else opening
    return replace(
        report, rows=[*rows, [label, opening, *movements, outstanding(len(rows), whole), whole.days_outstanding]]
    )
