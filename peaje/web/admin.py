"""Django looks for admin pages here: each model's. The libraries' own give way to one page for users."""

from django.contrib import admin
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice

from billing import models as billing
from peaje.web.staff.access import portal_logins, tokens, users
from peaje.web.staff.audit import events, jobs, ledger
from peaje.web.staff.books import closes, reports
from peaje.web.staff.collection import accounts, claims, interest, payment_plans, payments, successions, write_offs
from peaje.web.staff.collection.bank import pages as bank
from peaje.web.staff.market import register
from peaje.web.staff.month import documents, drafts, findings, mail, proposals, tax
from peaje.web.staff.year import declarations, plans, tariffs, true_ups
from settlement import models as settlement


class LedgerAdmin(reports.WithReports, ledger.LedgerAdmin):
    pass


PAGES = {
    User: users.UserAdmin,
    billing.PortalLogin: portal_logins.PortalLoginAdmin,
    billing.Token: tokens.TokenAdmin,
    billing.Posting: LedgerAdmin,
    billing.MonthClose: closes.MonthCloseAdmin,
    billing.AgentAccount: accounts.AccountAdmin,
    billing.BankLine: bank.BankLineAdmin,
    billing.Payment: payments.PaymentAdmin,
    billing.PaymentPlan: payment_plans.PaymentPlanAdmin,
    billing.WriteOff: write_offs.WriteOffAdmin,
    billing.Succession: successions.SuccessionAdmin,
    billing.Claim: claims.ClaimAdmin,
    billing.DailyInterest: interest.InterestAdmin,
    billing.Document: documents.DocumentAdmin,
    billing.DraftRun: drafts.DraftRunAdmin,
    billing.Draft: drafts.DraftAdmin,
    billing.Delivery: mail.DeliveryAdmin,
    billing.Proposal: proposals.ProposalAdmin,
    billing.FiscalDocument: tax.FiscalDocumentAdmin,
    billing.PeakRequest: declarations.PeakRequestAdmin,
    settlement.LogEntry: events.EventAdmin,
    settlement.Job: jobs.JobAdmin,
    settlement.Record: register.RecordAdmin,
    settlement.Agent: register.AgentAdmin,
    settlement.Point: register.PointAdmin,
    settlement.Finding: findings.FindingAdmin,
    settlement.PlanRun: plans.PlanAdmin,
    settlement.TariffRun: tariffs.TariffAdmin,
    settlement.TrueUpRun: true_ups.TrueUpAdmin,
}

# Importing their admin modules has registered them.
admin.site.unregister([Group, User, StaticDevice, TOTPDevice])
for model, page in PAGES.items():
    admin.site.register(model, page)
