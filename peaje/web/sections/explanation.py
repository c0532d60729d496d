"""An explanation as the sections of a page."""

from django.utils.translation import gettext as _

from billing.explanation.content import LineExplanation
from billing.explanation.presentation import source_reports
from peaje.web.kit.cells import link_to, verbatim
from peaje.web.kit.page import Facts, Section, Table
from settlement.log.models import LogEntry
from settlement.reports.report import Cell, Report

# A longer table starts folded.
OPEN_ROWS = 14


def explanation_sections(explanation: LineExplanation, *, for_agent: bool) -> list[Section]:
    """Only `Facts` and `Table`. For staff, events and files link to the admin; for an agent, nothing is a link."""
    sections: list[Section] = []
    for step in explanation.steps:
        pairs: list[tuple[str, Cell]] = [("" if i else _("Why"), text) for i, text in enumerate(step.sentences)]
        sections.append(Facts(step.title, [*pairs, (_("Calculation"), step.formula)]))
        sections += (_table(report) for report in step.tables)

    def link(position: int, text: str) -> str:
        return text if for_agent else link_to(LogEntry, position, text)

    return [*sections, *map(_table, source_reports(explanation.events, link, verbatim))]


def _table(report: Report) -> Table:
    has_total = bool(report.rows) and report.rows[-1][0] == _("Total")
    return Table(report, totals=[-1] if has_total else [], folded=len(report.rows) > OPEN_ROWS)
