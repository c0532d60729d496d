"""A document's electronic invoices, as Panama's tax authority knows them."""

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.agents.documents import own_document
from billing.tax.queries import cufes_of
from billing.tax.tables import TAX_FILES
from peaje.web.api.agent_view import AgentView
from peaje.web.api.invoices import NO_DOCUMENT, NUMBER
from peaje.web.api.schema_parts import money, optional, route


class ElectronicInvoiceSerializer(serializers.Serializer):
    """One file for the tax authority: a document, or its charges or its credits alone."""

    cufe = serializers.CharField(help_text=_("The tax authority's unique code."))
    document = serializers.CharField(help_text=_("Such as `F-00000001`."))
    type = serializers.CharField(help_text=_("The tax authority's type of document, such as `01`."))
    fiscal_number = serializers.IntegerField(help_text=_("Its number in the series of that type."))
    environment = serializers.CharField(help_text=_("`test` or `production`."))
    total = money(_("Never negative."))
    refers_to = optional(_("On a note, the CUFE that it corrects."))
    protocol = optional(_("Of its authorisation, once that is recorded."))
    authorised = serializers.DateField(allow_null=True)


class InvoiceCufes(AgentView):
    needs = TAX_FILES

    @route(
        "list_invoice_cufes",
        summary=_("List its CUFEs"),
        description=_("Empty until it is exported. A document with both charges and credits has two."),
        parameters=[NUMBER],
        responses={200: OpenApiResponse(ElectronicInvoiceSerializer(many=True), _("One page.")), 404: NO_DOCUMENT},
    )
    def get(self, request: Request, number: str) -> Response:
        document = own_document(self.agent, number)
        return self.paged(cufes_of([document.number])[document.number], dict)
