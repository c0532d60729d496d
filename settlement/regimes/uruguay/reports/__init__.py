"""Every intermediate table of a tariff and of a year's close."""

from typing import Any

from settlement.log.codec import from_json
from settlement.regimes.uruguay.reports import close, location, power, revenue
from settlement.reports.report import Report
from tariffs.uruguay.close import Close
from tariffs.uruguay.tariff import Tariff


def summary_reports(workings: Any) -> list[Report]:
    if _is_close(workings):
        closed = from_json(workings, Close)
        return [close.corrections_report(closed), close.months_report(closed)]
    tariff = from_json(workings, Tariff)
    return [revenue.revenue_report(tariff), revenue.recovery_report(tariff), location.nodes_report(tariff)]


def working_reports(workings: Any) -> list[Report]:
    if _is_close(workings):
        return [close.performance_report(from_json(workings, Close))]
    tariff = from_json(workings, Tariff)
    reports = [*revenue.working_reports(tariff), *location.working_reports(tariff), *power.working_reports(tariff)]
    return [report for report in reports if report.rows]


def published_reports(workings: Any) -> list[Report]:
    """Nothing here is one agent's own."""
    tariff = from_json(workings, Tariff)
    by_node = [location.marginal_report(tariff)] if tariff.stamp is None else []
    return [*by_node, revenue.revenue_report(tariff), revenue.recovery_report(tariff), *power.working_reports(tariff)]


def _is_close(workings: Any) -> bool:
    return "months" in workings
