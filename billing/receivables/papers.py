"""The balance confirmation, ageing and late interest as PDFs, in the active language. Printing records nothing."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.heading import blank_invoice
from billing.pdf.company import company_pdf
from billing.pdf.parts import Labelled
from billing.pdf.reports import Addressee, render_reports
from billing.pdf.wording import demonstration_notice, money
from billing.receivables.interest import DebtInterest, rate_warnings
from billing.receivables.reports import ageing_report, interest_reports
from billing.receivables.statement import Statement
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from tariffs.calendar import Month
from tariffs.refusal import Refusal

BLANK = "_" * 32


def ageing_pdf(snapshot: Snapshot, table: Mapping[str, Mapping[str, Decimal]], day: date) -> bytes:
    return company_pdf(snapshot, [ageing_report(table, day)], title=_("Ageing"), dated=today(snapshot))


def interest_pdf(snapshot: Snapshot, interest: Sequence[DebtInterest], day: date) -> bytes:
    amounts, stretches = interest_reports(interest, day)
    return company_pdf(
        snapshot,
        [amounts, stretches] if stretches.rows else [amounts],
        title=_("Late interest"),
        dated=today(snapshot),
        facts=[Labelled(_("Warning"), warning) for warning in rate_warnings(interest)],
    )


def confirmation_pdf(snapshot: Snapshot, statement: Statement) -> bytes:
    """A letter that asks the agent to tell the auditors whether its own books show the same balance."""
    dated, day = today(snapshot), written(statement.as_of)
    if statement.as_of > dated:
        raise Refusal(_("A balance cannot be confirmed as of %(day)s, which is still to come.") % {"day": day})
    heading = blank_invoice(snapshot, statement.agent, Month.of(dated), dated)
    amount = money(abs(statement.balance), regime_of(snapshot))
    facts = {"amount": amount, "day": day, "company": heading.issuer.name}
    if statement.balance < 0:
        label, stated = _("Balance in your favour"), _("As of %(day)s, %(company)s owed you %(amount)s.") % facts
    else:
        label, stated = _("Balance"), _("As of %(day)s, you owed %(company)s %(amount)s.") % facts
    agreed = _("We agree with the balance of %(amount)s as of %(day)s.") % facts
    disputed = _("We disagree, and attach the differences. Our books show:")
    name, signature, when = _("Name and position"), _("Signature"), _("Date")
    examined = _("Our auditors are examining our accounts.")
    reply = [
        f"[   ]  {agreed}",
        f"[   ]  {disputed} {BLANK}",
        f"{name}: {BLANK}{BLANK}",
        f"{signature}: {BLANK}    {when}: {BLANK}",
    ]
    return render_reports(
        [_items(statement)],
        title=_("Balance confirmation"),
        subtitle=written(dated),
        issuer=heading.issuer,
        dated=dated,
        addressee=Addressee(statement.agent, heading.customer),
        total=Labelled(label, amount, _("As of %(day)s") % facts),
        marks=[demonstration_notice()] if heading.demonstration else [],
        lead=[
            _("Dear Sirs,"),
            f"{examined} {stated}",
            _("Please compare that with your books, fill in the reply, and send it directly to our auditors."),
            _("This is not a demand for payment. Later payments, and interest not yet billed, are not counted."),
        ],
        remarks=[
            Labelled(_("Yours faithfully,"), f"\n\n{heading.issuer.name}"),
            Labelled(_("Reply of %(agent)s to the auditors") % {"agent": heading.customer.name}, "\n\n".join(reply)),
        ],
    )


def _items(statement: Statement) -> Report:
    rows: list[list[Cell]] = [[item.reference, item.issued, item.due, item.open] for item in statement.open_items]
    if statement.advance:
        rows.append([_("Balance in your favour"), None, None, -statement.advance])
    return Report(
        _("Open items as of %(day)s") % {"day": written(statement.as_of)},
        [_("Reference"), _("Issued"), _("Due"), _("Amount")],
        [*rows, [_("Total"), None, None, statement.balance]],
    )
