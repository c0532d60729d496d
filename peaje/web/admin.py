"""Django looks for admin pages here: each model's. The libraries' own give way to one page for users."""

from django.contrib import admin
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice

from billing import models as billing
from peaje.web.staff.access.portal_logins import PortalLoginAdmin
from peaje.web.staff.access.tokens import TokenAdmin
from peaje.web.staff.access.users import UserAdmin
from peaje.web.staff.audit.events import EventAdmin
from peaje.web.staff.audit.jobs import JobAdmin
from peaje.web.staff.audit.ledger import LedgerAdmin
from peaje.web.staff.collection.accounts import AccountAdmin, PaymentAdmin
from peaje.web.staff.collection.claims import ClaimAdmin
from peaje.web.staff.collection.interest import InterestAdmin
from peaje.web.staff.market.register import AgentAdmin, PointAdmin, RecordAdmin
from peaje.web.staff.month.documents import DocumentAdmin
from peaje.web.staff.month.drafts import DraftAdmin, DraftRunAdmin
from peaje.web.staff.month.findings import FindingAdmin
from peaje.web.staff.month.mail import DeliveryAdmin
from peaje.web.staff.month.proposals import ProposalAdmin
from peaje.web.staff.month.tax import FiscalDocumentAdmin
from peaje.web.staff.year.declarations import PeakRequestAdmin
from peaje.web.staff.year.plans import PlanAdmin
from peaje.web.staff.year.tariffs import TariffAdmin
from peaje.web.staff.year.true_ups import TrueUpAdmin
from settlement import models as settlement

PAGES = {
    User: UserAdmin,
    billing.PortalLogin: PortalLoginAdmin,
    billing.Token: TokenAdmin,
    billing.Posting: LedgerAdmin,
    billing.AgentAccount: AccountAdmin,
    billing.Payment: PaymentAdmin,
    billing.Claim: ClaimAdmin,
    billing.DailyInterest: InterestAdmin,
    billing.Document: DocumentAdmin,
    billing.DraftRun: DraftRunAdmin,
    billing.Draft: DraftAdmin,
    billing.Delivery: DeliveryAdmin,
    billing.Proposal: ProposalAdmin,
    billing.FiscalDocument: FiscalDocumentAdmin,
    billing.PeakRequest: PeakRequestAdmin,
    settlement.LogEntry: EventAdmin,
    settlement.Job: JobAdmin,
    settlement.Record: RecordAdmin,
    settlement.Agent: AgentAdmin,
    settlement.Point: PointAdmin,
    settlement.Finding: FindingAdmin,
    settlement.PlanRun: PlanAdmin,
    settlement.TariffRun: TariffAdmin,
    settlement.TrueUpRun: TrueUpAdmin,
}

# Importing their admin modules has registered them.
admin.site.unregister([Group, User, StaticDevice, TOTPDevice])
for model, page in PAGES.items():
    admin.site.register(model, page)
