"""The OpenAPI description of `explanation_json`. These serializers only describe; a test holds them to the JSON."""

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from peaje.web.api.schema_parts import money, optional


class StepTableSerializer(serializers.Serializer):
    title = serializers.CharField(allow_blank=True)
    headers = serializers.ListField(child=serializers.CharField(allow_blank=True))
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField(allow_null=True)))
    note = serializers.CharField(allow_blank=True)


class StepSerializer(serializers.Serializer):
    title = serializers.CharField()
    sentences = serializers.ListField(child=serializers.CharField())
    formula = serializers.CharField(allow_blank=True, help_text=_("With its numbers."))
    tables = StepTableSerializer(many=True)


class SourceFileSerializer(serializers.Serializer):
    position = serializers.IntegerField(help_text=_("A position in the audit log."))
    name = optional(_("Null where it would name another agent."))
    row = serializers.IntegerField(allow_null=True)
    sha256 = serializers.CharField()


class SourceEventSerializer(serializers.Serializer):
    position = serializers.IntegerField(help_text=_("A position in the audit log."))
    type = serializers.CharField()
    subject = serializers.CharField()
    recorded_at = serializers.DateTimeField()
    actor = optional(_("Always null for an agent."))
    files = SourceFileSerializer(many=True)


class ExplanationSerializer(serializers.Serializer):
    document = serializers.CharField()
    line = serializers.IntegerField(help_text=_("Counted from 1."))
    title = serializers.CharField()
    charge = serializers.CharField(help_text=_("The charge's code, such as `use_energy`."))
    article = serializers.CharField(allow_blank=True)
    point = optional(_("The point's code."))
    period = serializers.CharField(help_text=_("The month or the tariff year that the line is for."))
    amount = money(_("What the agent owes is positive."))
    recalculated = money(_("What the steps give. It differs from `amount` only if the rules have changed since."))
    as_of = serializers.IntegerField(help_text=_("A position in the audit log."))
    steps = StepSerializer(many=True)
    events = SourceEventSerializer(many=True)
