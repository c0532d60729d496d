"""An installation with something of every kind that a backup holds."""

from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.access.tokens import create_token
from billing.invoicing.operations import draft_month
from billing.pdf.printing import pdf_of
from peaje.accounts.users import create_staff
from tariffs.calendar import Month
from tests.support.collection import pay
from tests.support.market import issue, load_small_market


def fill():
    """Gives an agent's token, and its invoice's PDF."""
    load_small_market("2024-08")
    pdf = pdf_of(issue("2024-07")["DIS"], actor="test")
    pay("2024-08-10", 9_760)
    draft_month(Month("2024-08"), actor="ana")
    ana = create_staff("ana", "approver")
    ana.set_password("ana's password")
    ana.save()
    TOTPDevice.objects.create(user=ana, key="ab" * 20)
    return create_token("DIS", actor="ana"), pdf
