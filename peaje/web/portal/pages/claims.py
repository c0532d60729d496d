"""Filing a claim, and following it."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.agents.documents import file_own_claim, own_claim, own_claims, own_document
from billing.claims.models import Claim
from billing.claims.operations import LONGEST_REASON
from billing.documents.models import Document
from billing.documents.presentation import line_name
from peaje.web.kit.cells import link
from peaje.web.kit.forms import AmountField
from peaje.web.kit.page import Facts
from peaje.web.portal.frame import OnceForm, OnceView, PortalView
from peaje.web.portal.items import claim_item, document_name
from peaje.web.portal.sections import Action, Item, Items, Notice, Submit, url
from peaje.web.sections.claims import OUTCOMES, RULINGS, threshold_facts
from settlement.reports.report import Cell, shown
from tariffs.money import ZERO


class ClaimList(PortalView):
    menu = "claims"

    def get(self, request: HttpRequest) -> HttpResponse:
        leaf = self.leaf(own_claims(self.agent).reverse())
        items = [claim_item(claim, self.regime) for claim in leaf]
        how = _("To file a claim, open the invoice or the line that you disagree with.")
        return self.draw(
            _("Claims"),
            [Items("", items, _("You have filed no claims."), note=how, leaf=leaf)],
            [Action(_("Invoices and notes"), url("documents"))],
        )


class ClaimPage(PortalView):
    menu = "claims"

    def get(self, request: HttpRequest, claim: str) -> HttpResponse:
        found = own_claim(self.agent, claim)
        filed, resolution = found.history.filed, found.history.resolution
        claimed, note = _("The whole document"), resolution and resolution[1].note
        if filed.line:
            line = own_document(self.agent, found.document).content.lines[filed.line - 1]
            claimed = link(url("line", found.document, filed.line), line_name(filed.line, line, self.regime))
        details: list[tuple[str, Cell]] = [
            (_("state"), claim_item(found, self.regime).badge),
            (_("document"), link(url("document", found.document), found.document)),
            (_("Line"), claimed),
            (_("amount"), self.money(found.amount)),
            (_("Credit note"), link(url("document", note), note) if note else None),
        ]
        sections = [
            self.payment_notice(found),
            Facts(_("Details"), details),
            threshold_facts(filed.test, self.regime.currency_symbol),
            Items(_("History"), list(self.steps(found))),
        ]
        return self.draw(_("Claim %(number)s") % {"number": found}, sections, up=Action(_("Claims"), url("claims")))

    def payment_notice(self, claim: Claim) -> Notice:
        history = claim.history
        if history.resolution:
            return Notice(_("This claim is closed, and suspends no payment."))
        ordered = history.rulings[-1][1].pay if history.rulings else ZERO
        if not history.filed.test.extraordinary or ordered == claim.amount:
            return Notice(
                _("Payment is not suspended: the document is due as issued, and bears interest if it is paid late."),
                "warning",
            )
        if history.rulings:
            text = _("Payment of %(amount)s is suspended until the outcome. The rest of the document must be paid.")
        else:
            text = _("Payment of %(amount)s is suspended until the regulator rules. Any remainder must be paid.")
        return Notice(text % {"amount": shown(self.money(claim.amount - ordered))}, "busy")

    def steps(self, claim: Claim) -> Iterator[Item]:
        history = claim.history
        yield Item(_("Filed"), [claim.filed, history.filed.reason], self.money(claim.amount))
        for _position, ruled in history.rulings:
            pay = _("To pay meanwhile: %(amount)s") % {"amount": shown(self.money(ruled.pay))}
            yield Item(_("Ruling: %(ruling)s") % {"ruling": RULINGS[ruled.ruling]}, [ruled.day, ruled.reference, pay])
        if history.resolution:
            resolved = history.resolution[1]
            award = self.money(resolved.award) if resolved.award else None
            yield Item(str(OUTCOMES[resolved.outcome]), [resolved.day, resolved.reason], award)


class ClaimForm(OnceForm):
    line = forms.TypedChoiceField(label=gettext_lazy("Line"), coerce=int, empty_value=None, required=False)
    amount = AmountField(
        gettext_lazy("Amount"), required=False, help_text=gettext_lazy("Leave it empty to claim all of it.")
    )
    reason = forms.CharField(
        label=gettext_lazy("Reason"), max_length=LONGEST_REASON, widget=forms.Textarea({"rows": 5})
    )


class FileClaim(OnceView):
    menu = "claims"
    document: Document

    def find(self, **route: Any) -> None:
        self.document = own_document(self.agent, route["number"])

    def form(self, data: Any) -> ClaimForm:
        form = ClaimForm(data, initial={"line": self.request.GET.get("line")})
        lines = [(n, line_name(n, line, self.regime)) for n, line in enumerate(self.document.content.lines, 1)]
        form.fields["line"].choices = [("", _("The whole document")), *lines]  # type: ignore[attr-defined]
        return form

    def show(self, form: OnceForm) -> HttpResponse:
        back = Action(document_name(self.document), url("document", self.document.number))
        explanation = _(
            "A claim suspends payment only if the invoice is extraordinarily high beside your earlier ones. "
            "The next page tells you whether this one does."
        )
        return self.draw(_("File a claim"), [Submit(form, _("File the claim"), explanation, back.url)], up=back)

    def perform(self, **values: Any) -> HttpResponse:
        claim = file_own_claim(self.agent, self.document.number, actor=self.actor, **values)
        messages.success(self.request, _("Your claim is filed."))
        return redirect(url("claim", claim.number))
