"""A line's explanation, as the API gives it."""

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.explanation.content import LineExplanation, SourceEvent, SourceFile
from peaje.web.api.shape import Shape, money, optional
from settlement.protocol.explanation import Step
from settlement.reports.report import Report


class StepTableSerializer(Shape[Report]):
    headers = serializers.ListField(child=serializers.CharField(allow_blank=True))
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField(allow_null=True)))


class StepSerializer(Shape[Step]):
    sentences = serializers.ListField(child=serializers.CharField())
    formula = serializers.CharField(allow_blank=True, help_text=_("With its numbers."))
    tables = StepTableSerializer(many=True)


class SourceFileSerializer(Shape[SourceFile]):
    position = serializers.IntegerField(help_text=_("A position in the audit log."))
    name = optional(_("Null where it would name another agent."))
    row = serializers.IntegerField(allow_null=True)


class SourceEventSerializer(Shape[SourceEvent]):
    position = serializers.IntegerField(help_text=_("A position in the audit log."))
    actor = optional(_("Always null for an agent."))
    files = SourceFileSerializer(many=True)


class ExplanationSerializer(Shape[LineExplanation]):
    line = serializers.IntegerField(help_text=_("Counted from 1."))
    charge = serializers.CharField(help_text=_("The charge's code, such as `use_energy`."))
    point = optional(_("The point's code."))
    period = serializers.CharField(help_text=_("The month or the tariff year that the line is for."))
    amount = money(_("What the agent owes is positive."))
    recalculated = money(_("What the steps give. It differs from `amount` only if the rules have changed since."))
    as_of = serializers.IntegerField(help_text=_("A position in the audit log."))
    steps = StepSerializer(many=True)
    events = SourceEventSerializer(many=True)
