"""Filing a claim, and following it."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiExample, OpenApiParameter
from rest_framework import serializers
from rest_framework.reverse import reverse

from billing.agents.documents import file_own_claim, own_claim, own_claims
from billing.claims.events import ClaimResolved, ClaimRuled, Outcome
from billing.claims.models import Claim
from billing.claims.operations import LONGEST_REASON
from billing.claims.presentation import claim_json
from peaje.web.api.agent_view import AgentView
from peaje.web.api.inputs import body_of
from peaje.web.api.routes import NO_PAGE, NOT_JSON, page, route
from peaje.web.api.shape import Shape, Warned, exact, money, optional
from tariffs.collection.claims import Ruling
from tariffs.refusal import Refusal

STATES = Claim.State.values


class NewClaimSerializer(serializers.Serializer):
    document = serializers.CharField(required=False, help_text=_("The number of an invoice or a note."))
    invoice = serializers.CharField(required=False, help_text=_("Another name for `document`. Send one of the two."))
    line = serializers.IntegerField(
        required=False, allow_null=True, min_value=1, help_text=_("Counted from 1. By default the whole document.")
    )
    amount = serializers.DecimalField(
        20, 2, required=False, allow_null=True, help_text=_("By default all that is not claimed yet.")
    )
    reason = serializers.CharField(max_length=LONGEST_REASON)


class ExtraordinaryTestSerializer(Shape):
    charges = money(_("The month's own charges"))
    earlier = serializers.ListField(
        child=serializers.DecimalField(30, 2), help_text=_("Those of the earlier invoices.")
    )
    mean = exact(_("Their mean"))
    threshold_percent = exact(_("How far above the mean is extraordinary."), allow_null=False)
    extraordinary = serializers.BooleanField(help_text=_("If so, payment is suspended until the regulator rules."))


class ClaimRulingSerializer(Shape[ClaimRuled]):
    ruling = serializers.ChoiceField([ruling.value for ruling in Ruling])
    pay = money(_("How much of the claimed amount must be paid meanwhile."))
    reference = serializers.CharField(help_text=_("The regulator's reference."))


class ResolutionSerializer(Shape[ClaimResolved]):
    outcome = serializers.ChoiceField([outcome.value for outcome in Outcome])
    award = money(_("Zero unless the claim was upheld."))
    note = optional(_("The number of the credit note that gives the award."))


class ClaimSerializer(Shape):
    number = serializers.CharField(help_text=_("Such as `R-00000001`."))
    agent = serializers.CharField(help_text=_("The agent's code."))
    document = serializers.CharField(help_text=_("The number of an invoice or a note."))
    line = serializers.IntegerField(allow_null=True, help_text=_("Null for the whole document."))
    filed = serializers.DateField()
    amount = money(_("What is claimed."))
    reason = serializers.CharField()
    state = serializers.ChoiceField(STATES)
    test = ExtraordinaryTestSerializer()
    rulings = ClaimRulingSerializer(many=True)
    resolution = ResolutionSerializer(allow_null=True, help_text=_("Null while the claim is open."))


class FiledClaimSerializer(Warned, ClaimSerializer):
    pass


@route(
    summary=_("List your claims"),
    description=_("Oldest first."),
    responses={200: page(ClaimSerializer), 404: NO_PAGE},
)
def list_claims(view: AgentView) -> object:
    return map(claim_json, view.page(own_claims(view.agent)))


@route(
    summary=_("File a claim"),
    description=_("On a document or on one of its lines. It is dated today."),
    request=NewClaimSerializer,
    examples=[
        OpenApiExample(
            "claim", {"document": "F-00000001", "line": 1, "amount": "120.50", "reason": "…"}, request_only=True
        )
    ],
    responses={
        201: (FiledClaimSerializer, _("The claim.")),
        404: _("The agent has no document with that number."),
        415: NOT_JSON,
    },
)
def file_claim(view: AgentView) -> object:
    values = body_of(view.request, NewClaimSerializer)
    numbers = {values.pop(key) for key in ("document", "invoice") if key in values}
    if len(numbers) != 1:
        raise Refusal(gettext("Name one document, in «document» or in «invoice»."))
    claim = file_own_claim(view.agent, numbers.pop(), actor=view.actor, **values)
    view.headers["Location"] = reverse("api:claim", [claim.number], request=view.request)
    return claim_json(claim)


@route(
    summary=_("Follow a claim"),
    description=_("With the regulator's rulings and the outcome."),
    parameters=[OpenApiParameter("number", str, OpenApiParameter.PATH, description=_("Such as `R-00000001`."))],
    responses={200: (ClaimSerializer, _("The claim.")), 404: _("The agent has no such claim.")},
)
def get_claim(view: AgentView, number: str) -> object:
    return claim_json(own_claim(view.agent, number))
