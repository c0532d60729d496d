"""A load's outcome, for a person."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from settlement.intake.load import LoadReport
from settlement.intake.preview import Preview, RowChange, TouchedInvoice
from settlement.intake.table import Tally
from settlement.reports.report import Report, trimmed


def load_reports(report: LoadReport) -> list[Report]:
    counts = counts_report(_("Dry run: nothing was stored") if report.dry_run else _("Loaded"), report.tables)
    return [counts, *preview_reports(report.preview)] if report.preview else [counts]


def counts_report(title: str, tallies: list[Tally]) -> Report:
    return Report(
        title,
        [_("Table"), _("New"), _("Corrected"), _("Unchanged")],
        [[tally.table, tally.new, tally.corrected, tally.unchanged] for tally in tallies],
    )


def _after(row: RowChange) -> str | None:
    return "; ".join(f"{column}: {value}" for column, value in row.values.items()) if row.values else row.after


def invoices_report(invoices: Sequence[TouchedInvoice]) -> Report:
    return Report(
        _("Issued invoices that it touches"),
        [_("Number"), _("Agent"), _("Month"), _("Difference"), _("Remark")],
        [[each.number, each.agent, each.month, each.difference, each.remark] for each in invoices],
        _("Nothing issued changes. Billing the month again gives a note for the difference."),
    )


def preview_reports(preview: Preview) -> list[Report]:
    reports = [
        invoices_report(preview.invoices),
        Report(
            _("Rows that change or are new"),
            [_("Table"), _("Key"), _("Column"), _("Before"), _("After")],
            [[row.table, row.key, row.column or _("(new row)"), row.before, _after(row)] for row in preview.rows],
            _("And %(count)d more rows.") % {"count": preview.unlisted_rows} if preview.unlisted_rows else "",
        ),
        Report(
            _("Days of readings that change or are new"),
            [_("Point"), _("First day"), _("Last day"), _("Days"), _("MWh before"), _("MWh after")],
            [
                [m.point, m.first_day, m.last_day, m.days, trimmed(m.before_mwh, 3), trimmed(m.after_mwh, 3)]
                for m in preview.meters
            ],
        ),
    ]
    return [report for report in reports if report.rows]
