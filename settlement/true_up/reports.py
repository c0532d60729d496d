from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.protocol.regime import Regime
from settlement.reports.report import Cell, Report
from settlement.true_up.comparison import Comparison, by_agent, sum_of
from settlement.true_up.models import TrueUpRun
from tariffs.money import total


def agent_amounts(run: TrueUpRun, regime: Regime) -> dict[str, dict[str, Decimal]]:
    """Each agent's amount of each true-up charge. Credits are negative."""
    return by_agent(run.amounts, run.comparison().agents(), regime.true_up_charges)


def agents_report(run: TrueUpRun, regime: Regime) -> Report:
    amounts, codes = agent_amounts(run, regime), regime.true_up_charges
    amounts[_("Total")] = {code: sum_of(run.amounts, code) for code in codes}
    return Report(
        _("Amounts by agent"),
        [_("Agent"), *(_(regime.charges[code].label) for code in codes), _("Total")],
        [[agent, *row.values(), total(row.values())] for agent, row in amounts.items()],
        _("A negative amount is in the agent's favour."),
    )


def agent_reports(comparison: Comparison, agent: str, year: int, regime: Regime) -> list[Report]:
    """One agent's true-up: the result, then each charge month by month, billed against due."""
    due, billed, approved = (
        [owed for owed in amounts if owed.agent == agent]
        for amounts in (comparison.due, comparison.billed, comparison.approved)
    )
    result: list[list[Cell]] = []
    sums, monthly = [], []
    for code in regime.true_up_charges:
        label = _(regime.charges[code].label)
        figures = [sum_of(amounts, code) for amounts in (due, billed, approved)]
        figures.append(figures[0] - figures[1] - figures[2])
        if any(figures):
            sums.append(figures)
            result.append([label, regime.charges[code].article, *figures])
        if any(owed.month for owed in (*due, *billed) if owed.charge == code):
            rows: list[list[Cell]] = []
            for month in (*regime.calendar.months(year), None):
                was, now = sum_of(billed, code, month), sum_of(due, code, month)
                rows.append([month or _("Total"), was, now, now - was])
            monthly.append(Report(label, [_("Month"), _("Billed"), _("Due at final rates"), _("Difference")], rows))
    result.append([_("Total"), None, *(total(figures[column] for figures in sums) for column in range(4))])
    headers = [
        _("Charge"),
        _("Article"),
        _("Due at final rates"),
        _("Billed"),
        _("Earlier true-ups"),
        _("This true-up"),
    ]
    return [Report(_("Result"), headers, result, _("A negative amount is in the agent's favour.")), *monthly]
