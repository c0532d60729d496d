"""A whole study as JSON, as tables and as a workbook."""

from typing import Any

from django.utils.translation import gettext as _

from settlement.regimes.panama.distribution.revenue_reports import revenue_json, revenue_result, revenue_workings
from settlement.regimes.panama.distribution.study import DistributionStudy
from settlement.regimes.panama.distribution.update_reports import update_json, update_results, update_workings
from settlement.reports.report import Report
from settlement.reports.workbook import reports_workbook


def study_json(study: DistributionStudy) -> dict[str, Any]:
    update = update_json(study.update, study.credits) if study.update else {"charges": []}
    return {**update, "revenue": [revenue_json(each) for each in study.revenue]}


def results(study: DistributionStudy) -> list[Report]:
    return [*(update_results(study.update, study.credits) if study.update else ()), *map(revenue_result, study.revenue)]


def workings(study: DistributionStudy) -> list[Report]:
    return [
        *(update_workings(study.update) if study.update else ()),
        *revenue_workings(study.revenue, study.distributor),
    ]


def study_workbook(study: DistributionStudy) -> bytes:
    """Warnings come first, since whoever downloads it sees them nowhere else."""
    warnings = Report(_("Warnings of the calculation"), [_("Warning")], [[each] for each in study.warnings])
    reports = [*([warnings] if study.warnings else []), *results(study), *workings(study)]
    return reports_workbook(reports, title=_("Distributors' tariffs"))
