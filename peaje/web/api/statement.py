"""An agent's statement of account. The serializers only describe; a test holds them to the real JSON."""

from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.documents import own_statement
from billing.documents.content import Kind
from billing.receivables.statement import MovementKind
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import parameter
from peaje.web.api.schema_parts import money, route
from settlement.log.codec import to_json
from settlement.register.columns import Day


class EntrySerializer(serializers.Serializer):
    """A document, or money that moved."""

    date = serializers.DateField()
    kind = serializers.ChoiceField([kind.value for kind in (*Kind, *MovementKind)])
    reference = serializers.CharField(help_text=_("A document's number, or a movement's reference."))
    amount = money(_("What the agent owes is positive."))
    balance = money(_("After this entry."))


class OpenItemSerializer(serializers.Serializer):
    """A document, or an opening balance, that is not paid in full."""

    reference = serializers.CharField()
    issued = serializers.DateField()
    due = serializers.DateField()
    open = money(_("Still to pay."))
    suspended = money(_("The part of `open` that a claim suspends."))
    days_overdue = serializers.IntegerField()


class GuaranteeSerializer(serializers.Serializer):
    """A guarantee that the company holds. It is not part of the balance."""

    reference = serializers.CharField()
    deposited = serializers.DateField()
    due = serializers.DateField(allow_null=True, help_text=_("The last day on which it can be called."))
    amount = money(_("What is left of it."))


class RegionalSerializer(serializers.Serializer):
    """Regional income on the agent's own assets. It is not part of the balance."""

    income = money(_("Earned so far."))
    penalties = money(_("Borne so far."))
    paid = money(_("Paid to the owner so far."))
    payable = money(_("income - penalties - paid."))
    pass_on = money(_("What a distributor must pass on to its final customers."))


class StatementSerializer(serializers.Serializer):
    """An agent's account up to and including a day."""

    agent = serializers.CharField(help_text=_("The agent's code."))
    as_of = serializers.DateField()
    balance = money(_("Documents issued less payments. Negative when it is in the agent's favour."))
    entries = EntrySerializer(many=True)
    open_items = OpenItemSerializer(many=True)
    advance = money(_("Money held for the agent that no debt has taken."))
    guarantees = GuaranteeSerializer(many=True)
    regional = RegionalSerializer()


class StatementDetail(AgentView):
    @route(
        "get_statement",
        summary=_("Read your statement of account"),
        description=_("Interest is in the balance only once an invoice has carried it."),
        parameters=[
            OpenApiParameter(
                "as_of", OpenApiTypes.DATE, description=_("By default today, or the last entry's day if that is later.")
            )
        ],
        responses={200: OpenApiResponse(StatementSerializer, _("The statement."))},
    )
    def get(self, request: Request) -> Response:
        return Response(to_json(own_statement(self.agent, parameter(request, "as_of", Day("date")))))
