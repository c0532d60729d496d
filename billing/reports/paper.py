"""A report as it is read: on a page, in a terminal, as a workbook or as a PDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from billing.pdf.company import company_pdf
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report, written
from settlement.reports.workbook import reports_workbook


@dataclass(frozen=True, kw_only=True)
class Paper:
    snapshot: Snapshot
    # Of its files, without a suffix.
    name: str
    title: str
    day: date
    # Each ends in its total. Those with no rows are left out.
    tables: Sequence[Report]
    # What the figures lack, or rest on.
    notices: Sequence[str] = ()

    @property
    def subtitle(self) -> str:
        facts = {"day": written(self.day), "currency": regime_of(self.snapshot).currency_symbol}
        return _("As of %(day)s. Amounts in %(currency)s") % facts

    @property
    def filled(self) -> list[Report]:
        return [table for table in self.tables if table.rows]

    def workbook(self) -> bytes:
        about = self._notices(self.title, self.subtitle, *self.notices)
        return reports_workbook([*self.filled, about], title=self.title, dated=self.day)

    def pdf(self) -> bytes:
        notices = [self._notices(*self.notices)] if self.notices else []
        tables = [*notices, *self.filled]
        return company_pdf(self.snapshot, tables, title=self.title, subtitle=self.subtitle, dated=self.day)

    def _notices(self, *texts: str) -> Report:
        return Report(_("About this report"), [_("Note")], [[text] for text in texts])
