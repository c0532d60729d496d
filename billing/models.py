"""Django looks for models here; each lives with its subject."""

from billing.access.logins import PortalLogin, SentForm
from billing.access.models import Token
from billing.access.request_counts import RequestCount
from billing.bank.models import BankLine, BankLink, BankStatement
from billing.claims.models import Claim
from billing.declarations.models import PeakRequest
from billing.delivery.models import Delivery
from billing.documents.models import Document
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.pending.models import PeriodCheck
from billing.invoicing.proposals.models import Proposal
from billing.ledger.models import MonthClose, Posting
from billing.receivables.models import AgentAccount, DailyInterest, Payment, PaymentPlan, Succession, WriteOff
from billing.tax.models import FiscalDocument

__all__ = [
    "AgentAccount",
    "BankLine",
    "BankLink",
    "BankStatement",
    "Claim",
    "DailyInterest",
    "Delivery",
    "Document",
    "Draft",
    "DraftRun",
    "FiscalDocument",
    "MonthClose",
    "Payment",
    "PaymentPlan",
    "PeakRequest",
    "PeriodCheck",
    "PortalLogin",
    "Posting",
    "Proposal",
    "RequestCount",
    "SentForm",
    "Succession",
    "Token",
    "WriteOff",
]
