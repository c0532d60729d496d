"""A payment's receipt and an agent's statement as files, in the active language. Neither is stored or numbered."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.documents.heading import blank_invoice
from billing.payments.receipt import Receipt
from billing.pdf.parts import Labelled
from billing.pdf.reports import Addressee, render_reports
from billing.pdf.wording import demonstration_notice, money
from billing.receivables.reports import statement_reports
from billing.receivables.statement import Statement
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Report, written
from settlement.reports.workbook import reports_workbook
from tariffs.calendar import Month


def receipt_file_name(receipt: Receipt) -> str:
    return f"receipt-{re.sub(r'[^A-Za-z0-9.-]', '_', receipt.payment.reference)}.pdf"


def receipt_pdf(snapshot: Snapshot, receipt: Receipt) -> bytes:
    payment, regime, notice = receipt.payment, regime_of(snapshot), receipt.reversal_notice()
    facts = [
        Labelled(label, money(cell, regime) if isinstance(cell, Amount) else written(cell))
        for label, cell in receipt.facts(regime.currency_symbol)
        if label != _("Amount received")
    ]
    return _paper(
        snapshot,
        payment.agent,
        receipt.reports(),
        title=_("Payment receipt"),
        subtitle=payment.reference,
        total=Labelled(_("Amount received"), money(payment.amount, regime)),
        facts=facts,
        marks=[Labelled(_("Reversed"), notice)] if notice else [],
    )


def statement_pdf(snapshot: Snapshot, statement: Statement) -> bytes:
    entries, *others = statement_reports(statement)
    label = _("Balance in your favour") if statement.balance < 0 else _("Balance")
    return _paper(
        snapshot,
        statement.agent,
        [report for report in (*others, entries) if report.rows],
        title=_("Statement"),
        subtitle=_("As of %(day)s") % {"day": written(statement.as_of)},
        total=Labelled(label, money(abs(statement.balance), regime_of(snapshot))),
    )


def statement_workbook(statement: Statement) -> bytes:
    reports = statement_reports(statement)
    return reports_workbook(reports, title=reports[0].title, dated=statement.as_of)


def _paper(
    snapshot: Snapshot,
    agent: str,
    reports: Sequence[Report],
    *,
    title: str,
    subtitle: str,
    total: Labelled,
    facts: Sequence[Labelled] = (),
    marks: Sequence[Labelled] = (),
) -> bytes:
    day = today(snapshot)
    heading = blank_invoice(snapshot, agent, Month.of(day), day)
    basis = _("This is not an invoice or a tax document. It shows the account as recorded on %(day)s.")
    return render_reports(
        reports,
        title=title,
        subtitle=subtitle,
        issuer=heading.issuer,
        addressee=Addressee(agent, heading.customer),
        dated=day,
        total=total,
        facts=facts,
        marks=[*([demonstration_notice()] if heading.demonstration else []), *marks],
        remarks=[Labelled(_("About this paper"), basis % {"day": written(day)})],
    )
