"""A document's electronic invoices, as Panama's tax authority knows them."""

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from billing.agents.documents import own_document
from billing.tax.queries import cufes_of
from peaje.web.api.agent_view import AgentView
from peaje.web.api.invoices import NO_DOCUMENT
from peaje.web.api.routes import page, route
from peaje.web.api.shape import Shape, money, optional


class ElectronicInvoiceSerializer(Shape):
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


@route(
    summary=_("List its CUFEs"),
    description=_("Empty until it is exported. A document with both charges and credits has two."),
    responses={200: page(ElectronicInvoiceSerializer), 404: NO_DOCUMENT},
)
def list_invoice_cufes(view: AgentView, number: str) -> object:
    document = own_document(view.agent, number)
    return view.page(cufes_of([document.number])[document.number])
