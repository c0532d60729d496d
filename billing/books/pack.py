"""A close's pack is rendered once, after the close has committed, and stored."""

from dataclasses import replace

from django.utils.translation import gettext as _

from billing.books.agreement import agreement_report
from billing.books.pack_parts import pack_parts
from billing.books.presentation import accruals_report
from billing.documents.heading import issuer_on
from billing.ledger.coded_journal import summary_in_words
from billing.ledger.events import PackStored
from billing.ledger.models import MonthClose
from billing.pdf.company import company_pdf
from billing.pdf.parts import Labelled
from settlement.log import blobs
from settlement.log.writer import writing
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report, written
from settlement.reports.workbook import reports_workbook
from tariffs.calendar import Month


def store_pack(close: MonthClose, *, actor: str) -> MonthClose:
    """Rendering happens outside the log's lock. Where two race, the first pack stored is the one."""
    if close.xlsx_blob is None:
        workbook, pdf = render_pack(close)
        with writing(actor) as log:
            if MonthClose.objects.filter(position=close.position, xlsx_blob=None).exists():
                stored = {"xlsx_blob": blobs.store(workbook), "pdf_blob": blobs.store(pdf)}
                log.append(PackStored(month=Month(close.month), close=close.position, **stored))
    return MonthClose.objects.get(position=close.position)


def pack_workbook(close: MonthClose, *, actor: str) -> bytes:
    """A crash between closing and rendering is mended here."""
    return blobs.fetch(str(store_pack(close, actor=actor).xlsx_blob))


def pack_pdf(close: MonthClose, *, actor: str) -> bytes:
    return blobs.fetch(str(store_pack(close, actor=actor).pdf_blob))


def render_pack(close: MonthClose) -> tuple[bytes, bytes]:
    """The workbook and the PDF. Only the workbook has room for the journal in detail."""
    snapshot, parts = Snapshot(close.position), pack_parts(close)
    dated = regime_of(snapshot).calendar.local_day(close.recorded_at)
    facts = [Labelled(_("Month"), close.month), Labelled(_("Closed"), f"{written(dated)}, {close.actor}")]
    if close.prepared_by:
        facts.append(Labelled(_("Prepared by"), ", ".join(close.prepared_by)))
    facts.append(Labelled(_("Currency"), regime_of(snapshot).currency_symbol))
    agreement = replace(agreement_report(parts), note=str(close))
    left_open = Report(_("Left open"), [_("Warnings")], [[each] for each in close.warnings])
    front = [
        parts.trial_balance,
        parts.revenue,
        accruals_report(close.accruals),
        parts.bank,
        parts.ageing,
        parts.agents,
    ]
    last = [left_open] if close.warnings else []
    workbook = reports_workbook(
        [agreement, *front, parts.summary, parts.journal, *last],
        title=str(close),
        author=issuer_on(snapshot, dated).name,
        dated=dated,
    )
    printed = [*front, summary_in_words(parts.summary), replace(agreement, note=""), *last]
    return workbook, company_pdf(snapshot, printed, title=str(close), dated=dated, facts=facts)
