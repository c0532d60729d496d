"""Reports on the company's own letterhead."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing import parameters
from billing.documents.heading import issuer_on
from billing.pdf.parts import Labelled
from billing.pdf.reports import render_reports
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report


def company_pdf(
    snapshot: Snapshot,
    reports: Sequence[Report],
    *,
    title: str,
    dated: date,
    subtitle: str = "",
    facts: Sequence[Labelled] = (),
) -> bytes:
    mark = Labelled(_("Demonstration"), _("These figures are an example, and have no official value."))
    return render_reports(
        reports,
        title=title,
        subtitle=subtitle,
        issuer=issuer_on(snapshot, dated),
        dated=dated,
        facts=facts,
        marks=[mark] if parameters.DEMONSTRATION.on(snapshot, dated) else [],
    )
