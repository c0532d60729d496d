"""An agent's statement of account."""

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from billing.agents.documents import own_statement
from billing.documents.content import Kind
from billing.payments.papers import statement_pdf, statement_workbook
from billing.receivables.guarantees import Held
from billing.receivables.owners import OwnerAccount
from billing.receivables.statement import Entry, MovementKind, OpenItem, Statement
from peaje.web.api.agent_view import PDF, AgentView, download
from peaje.web.api.inputs import parameter
from peaje.web.api.routes import FILE, route
from peaje.web.api.shape import Shape, money
from settlement.register.columns import Day
from settlement.register.snapshot import Snapshot
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.collection.plans import InstalmentStanding, PlannedDebt, PlanState, Standing

AS_OF = OpenApiParameter(
    "as_of", OpenApiTypes.DATE, description=_("By default today, or the last entry's day if that is later.")
)
PLAN_STATES = [state.value for state in PlanState]


class EntrySerializer(Shape[Entry]):
    kind = serializers.ChoiceField([kind.value for kind in (*Kind, *MovementKind)])
    reference = serializers.CharField(help_text=_("A document's number, or a movement's reference."))
    amount = money(_("What the agent owes is positive."))
    balance = money(_("After this entry."))
    bank_line = serializers.IntegerField(
        allow_null=True, help_text=_("The number of the line of the company's bank statement that shows it.")
    )


class OpenItemSerializer(Shape[OpenItem]):
    open = money(_("Still to pay."))
    suspended = money(_("The part of `open` that a claim suspends."))
    planned = money(_("The part of `open` that a payment plan, while it is kept, makes not yet due."))


class GuaranteeSerializer(Shape[Held]):
    due = serializers.DateField(allow_null=True, help_text=_("The last day on which it can be called."))
    amount = money(_("What is left of it."))
    expired = serializers.BooleanField(help_text=_("Whether its last day has passed."))


class PlannedDebtSerializer(Shape[PlannedDebt]):
    amount = money(_("Still to pay."))


class InstalmentSerializer(Shape[InstalmentStanding]):
    amount = money(_("As it was agreed."))
    open = money(_("Still to pay."))
    missed = serializers.BooleanField(help_text=_("Whether it is unpaid after its day."))


class PaymentPlanSerializer(Shape[Standing]):
    state = serializers.ChoiceField(PLAN_STATES)
    waived_until = serializers.DateField(allow_null=True, help_text=_("The last day whose interest it waives."))
    ended = serializers.DateField(allow_null=True)
    debts = PlannedDebtSerializer(many=True)
    instalments = InstalmentSerializer(many=True)


class RegionalSerializer(Shape[OwnerAccount]):
    income = money(_("Earned so far."))
    penalties = money(_("Borne so far."))
    paid = money(_("Paid to the owner so far."))
    payable = money(_("income - penalties - paid."))
    pass_on = money(_("What a distributor must pass on to its final customers."))


class StatementSerializer(Shape[Statement]):
    agent = serializers.CharField(help_text=_("The agent's code."))
    balance = money(_("Documents issued less payments. Negative when it is in the agent's favour."))
    entries = EntrySerializer(many=True)
    open_items = OpenItemSerializer(many=True)
    advance = money(_("Money held for the agent that no debt has taken."))
    guarantees = GuaranteeSerializer(many=True)
    regional = RegionalSerializer()
    plans = PaymentPlanSerializer(many=True)


@route(
    summary=_("Read your statement of account"),
    description=_("Interest is in the balance only once an invoice has carried it."),
    parameters=[AS_OF],
    responses={200: (StatementSerializer, _("The statement."))},
)
def get_statement(view: AgentView) -> object:
    return _asked_for(view)


@route(
    summary=_("Download your statement as a PDF"),
    description=_("Interest is in the balance only once an invoice has carried it."),
    parameters=[AS_OF],
    responses={(200, PDF): FILE},
)
def get_statement_pdf(view: AgentView) -> HttpResponse:
    statement = _asked_for(view)
    return download(statement_pdf(Snapshot.latest(), statement), f"statement-{statement.as_of}.pdf")


@route(
    summary=_("Download your statement as a workbook"),
    description=_("Interest is in the balance only once an invoice has carried it."),
    parameters=[AS_OF],
    responses={(200, CONTENT_TYPE): FILE},
)
def get_statement_workbook(view: AgentView) -> HttpResponse:
    statement = _asked_for(view)
    return download(statement_workbook(statement), f"statement-{statement.as_of}.xlsx", CONTENT_TYPE)


def _asked_for(view: AgentView) -> Statement:
    return own_statement(view.agent, parameter(view.request, "as_of", Day("date")))
