"""An invoice or a note, as the API gives it."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.documents.content import Kind, Line, LineTax, Party, Priced, Purpose, Source
from peaje.web.api.shape import MONTH_PATTERN, Shape, exact, money, optional
from tariffs.collection.interest import Stretch

SOURCES = [source.value for source in Source]


class PartySerializer(Shape[Party]):
    tax_id = optional(_("The taxpayer's number."))
    address = optional(_("The postal address."))
    email = optional(_("One address, or several with commas between them."))


class PricedSerializer(Shape[Priced]):
    amount = money(_("Zero where the charge does not apply."))
    quantity = exact(_("In the line's unit."))
    rate = exact(_("Per unit."))


class StretchSerializer(Shape[Stretch]):
    principal = money(_("What bore interest on those days."))
    percent = exact(_("The yearly rate, to six decimals. The calculation uses the exact one."), allow_null=False)
    rates_of = serializers.RegexField(MONTH_PATTERN, help_text=_("The first of the six months of bank rates used."))
    fallback = serializers.BooleanField(help_text=_("An earlier half-year stands in for one that lacks a rate."))


class LineTaxSerializer(Shape[LineTax]):
    percent = serializers.IntegerField(help_text=_("The rate, in percent."))
    amount = money(_("It is not part of the line's amount."))


class LineSerializer(Shape[Line]):
    source: Any = serializers.ChoiceField(SOURCES, help_text=_("Why the line is there."))
    charge = serializers.CharField(help_text=_("The charge's code, such as `use_energy`."))
    period = serializers.CharField(help_text=_("The month or the tariff year that the line is for."))
    amount = money(_("What the agent owes is positive."))
    point = optional(_("The point's code."))
    asset = optional(_("The asset of a connection charge."))
    corrects = optional(_("The number of the document that the line corrects or bears interest on."))
    quantity = exact(_("Exact: times the rate, and rounded to the cent, it gives the amount."))
    unit = optional(_("`MWh` or `kW`."))
    rate = exact(_("Per unit. Connections and corrections have neither quantity nor rate."))
    due_now = PricedSerializer(allow_null=True, help_text=_("For a difference, amount = due_now - billed_before."))
    billed_before = PricedSerializer(allow_null=True, help_text=_("By all earlier documents together."))
    stretches = StretchSerializer(many=True, help_text=_("On an interest line, all that makes up `due_now`."))
    tax = LineTaxSerializer(required=False, help_text=_("Absent from an exempt line."))


class EstimationSerializer(Shape):
    """The part of a point's month that has no real readings."""

    minutes = serializers.IntegerField(help_text=_("How long it is in all."))
    energy_mwh = exact(_("The energy that stands in for them."), allow_null=False)
    monthly_total = serializers.BooleanField(help_text=_("It comes from a monthly total, and not from an estimate."))


class PlaceSerializer(Shape):
    point = serializers.CharField(help_text=_("The point's code."))
    kind = serializers.CharField(help_text=_("`Generator`, `Demand`, `Import` or `Export`."))
    node = serializers.CharField(help_text=_("The name of its node."))
    zone = serializers.IntegerField(allow_null=True, help_text=_("Its tariff zone."))


class PointSerializer(PlaceSerializer):
    """A point that the lines name, as it was in that month."""

    estimated = EstimationSerializer(allow_null=True, help_text=_("Null when all its readings are real."))


class DocumentSerializer(Shape):
    """An issued invoice or note. It never changes."""

    number = serializers.CharField(help_text=_("Such as `F-00000001`. Each kind has its own series."))
    kind = serializers.ChoiceField([kind.value for kind in Kind])
    agent = serializers.CharField(help_text=_("The agent's code."))
    month = serializers.RegexField(MONTH_PATTERN, help_text=_("The month billed."))
    issued = serializers.DateField()
    due = serializers.DateField()
    currency = serializers.CharField(help_text="ISO 4217.")
    total = money(_("The sum of the lines. Negative when it is in the agent's favour."))
    issuer = PartySerializer()
    customer = PartySerializer()
    lines = LineSerializer(many=True)
    points = PointSerializer(many=True)
    purpose = serializers.ChoiceField([purpose.value for purpose in Purpose], help_text=_("Why it was issued."))
    corrects = optional(_("On a note, the number of the document that it corrects or cancels."))
    reason = optional(_("Of a cancellation, a manual note or a claim award."))
    interest_pending = serializers.BooleanField(
        help_text=_("Some interest waits for a bank rate, and a later invoice.")
    )
    tariff_reference = optional(_("The regulator's reference for the rates applied."))
    provisional = serializers.BooleanField(help_text=_("Billed on an earlier year's rates, until this year's exist."))
    demonstration = serializers.BooleanField(help_text=_("Not a real bill."))
    payment_instructions = optional(_("How to pay."))
