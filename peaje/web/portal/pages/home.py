"""What an agent should know first."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.agents.documents import own_claims, own_documents, own_statement
from billing.agents.peaks import own_declarations
from billing.agents.true_ups import own_true_ups
from billing.claims.events import Outcome
from billing.documents.content import Kind
from peaje.web.portal.frame import PortalView
from peaje.web.portal.items import claim_item, document_item, open_items, true_up_item
from peaje.web.portal.pages.statement import balance_tiles
from peaje.web.portal.sections import Action, Item, Items, Notice, Tiles, url
from settlement.reports.report import written

LATEST_DOCUMENTS = 5


class Home(PortalView):
    menu = "home"

    def get(self, request: HttpRequest) -> HttpResponse:
        statement, regime = own_statement(self.agent), self.regime
        documents = own_documents(self.agent).defer("stored_content").order_by("-position")
        tiles = list(balance_tiles(statement, regime.currency_symbol))
        if invoice := documents.filter(kind=Kind.INVOICE, cancelled_at=None).order_by("month").last():
            details = [invoice.number, f"{_('Month')} {invoice.month}"]
            tiles.append(Item(_("Latest invoice"), details, self.money(invoice.total), url("document", invoice.number)))
        tiles += [true_up_item(each, regime) for each in own_true_ups(self.agent) if each.run.projected][-1:]

        sections: list[object] = [*self.peak_notices(), Tiles(tiles)]
        if claims := own_claims(self.agent).exclude(state__in=list(Outcome)).reverse():
            sections.append(Items(_("Open claims"), [claim_item(claim, regime) for claim in claims]))
        latest = [document_item(each, open_items(statement), regime) for each in documents[:LATEST_DOCUMENTS]]
        sections.append(Items(_("Latest documents"), latest, _("Nothing has been billed to you yet.")))
        return self.draw(_("Your account"), sections)

    def peak_notices(self) -> list[Notice]:
        pending = [each.request for each in own_declarations(self.agent) if each.open and each.request.peak_mw is None]
        text = _("Declare your peak demand for tariff year %(year)d by %(day)s.")
        return [
            Notice(text % {"year": year, "day": written(day)}, "warning", Action(_("Declare"), url("peaks")))
            for year, day in sorted({(request.year, request.deadline) for request in pending})
        ]
