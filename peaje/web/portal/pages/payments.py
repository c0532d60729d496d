"""One of the agent's payments: what it paid, and its receipt."""

from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.agents.documents import own_documents, own_receipt
from billing.payments.papers import receipt_file_name, receipt_pdf
from billing.payments.receipt import Receipt
from peaje.web.kit.cells import link, with_column
from peaje.web.kit.page import Facts, Table
from peaje.web.kit.read_only import download
from peaje.web.portal.frame import PortalView
from peaje.web.portal.sections import Action, Notice, url


class PaymentView(PortalView):
    menu = "statement"

    def receipt(self) -> Receipt:
        return own_receipt(self.snapshot, self.agent, self.request.GET.get("reference", ""))


class PaymentPage(PaymentView):
    def get(self, request: HttpRequest) -> HttpResponse:
        receipt = self.receipt()
        reference, notice = receipt.payment.reference, receipt.reversal_notice()
        numbers = set(own_documents(self.agent).values_list("number", flat=True))
        debts = [debt.reference for debt, _part in receipt.paid]
        links = [link(url("document", debt), debt) if debt in numbers else debt for debt in debts]
        sections = [
            *([Notice(notice, "bad")] if notice else []),
            Facts(_("Details"), receipt.facts(self.regime.currency_symbol)),
            *(Table(with_column(report, 0, links), totals=[-1]) for report in receipt.reports()),
        ]
        pdf = Action(_("Download the receipt"), url("payment-pdf", reference=reference), main=True)
        title = _("Payment %(reference)s") % {"reference": reference}
        return self.draw(title, sections, [pdf], up=Action(_("Statement"), url("statement")))


class ReceiptPdf(PaymentView):
    def get(self, request: HttpRequest) -> FileResponse:
        receipt = self.receipt()
        return download(receipt_pdf(self.snapshot, receipt), receipt_file_name(receipt), "application/pdf")
