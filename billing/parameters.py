"""Billing's parameters. A document uses the values in force on its issue date."""

from decimal import Decimal

from django.utils.translation import gettext_noop as _

from settlement.protocol.parameters import Parameter
from settlement.register.columns import Code, Email, Number, Text, Whole, YesNo

DUE_DAYS = Parameter("due_days", Whole(_("days from a document's issue to its due date"), most=365), 30)
DEMONSTRATION = Parameter("demonstration", YesNo(_("mark every document as a demonstration")), False)
AUTO_ISSUE = Parameter("auto_issue", YesNo(_("let the scheduler issue last month, with no person")), False)

INTEREST_FROM_DAY = Parameter(
    "interest_from_day", Whole(_("days from its issue at which a debt bears interest"), most=365), 30
)
INTEREST_MARGIN = Parameter("interest_margin", Number(_("points added to the bank rate"), most=100), Decimal(1))
CLAIM_THRESHOLD = Parameter(
    "claim_threshold_percent",
    Number(_("rise over the last three invoices that suspends payment (%)"), most=1000),
    Decimal(20),
)

ISSUER_NAME = Parameter[str | None]("issuer_name", Text(_("the issuer's name")), None)
ISSUER_TAX_ID = Parameter[str | None]("issuer_tax_id", Code(_("the issuer's tax id")), None)
ISSUER_ADDRESS = Parameter[str | None]("issuer_address", Text(_("the issuer's address")), None)
ISSUER_EMAIL = Parameter[str | None]("issuer_email", Email(_("the issuer's e-mail")), None)
PAYMENT_INSTRUCTIONS = Parameter[str | None]("payment_instructions", Text(_("how to pay"), longest=600), None)

ALL = (
    *(DUE_DAYS, DEMONSTRATION, AUTO_ISSUE, INTEREST_FROM_DAY, INTEREST_MARGIN, CLAIM_THRESHOLD),
    *(ISSUER_NAME, ISSUER_TAX_ID, ISSUER_ADDRESS, ISSUER_EMAIL, PAYMENT_INSTRUCTIONS),
)
