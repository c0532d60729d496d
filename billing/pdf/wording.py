"""What every printed paper says in the same way."""

from decimal import Decimal

from django.conf import settings
from django.utils.text import Truncator
from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _

from billing.documents.content import Party
from billing.pdf.parts import Frame, Labelled, Named
from settlement.protocol.regime import Regime
from settlement.reports.report import written

SEPARATOR = " · "


def money(amount: Decimal, regime: Regime) -> str:
    return f"{regime.currency_symbol} {written(amount)}"


def draft_label() -> str:
    return pgettext("a document that is not issued", "Draft")


def demonstration_notice() -> Labelled:
    return Labelled(_("Demonstration"), _("This document has no commercial or tax value. Do not pay it."))


def plain_frame(title: str, issuer: Party, agent: str | None, period: str) -> Frame:
    """In the active language, with no marks and no seal."""
    return Frame(
        language=(get_language() or settings.LANGUAGE_CODE).partition("-")[0],
        title=title,
        author=issuer.name,
        subject=SEPARATOR.join(filter(None, [Truncator(agent or "").chars(32), period])),
        page_label=_("Page %(page)s of %(pages)s") % {"page": "{page}", "pages": "{pages}"},
    )


def named_issuer(party: Party) -> Named:
    return Named(name=party.name, details=_contact(party))


def named_customer(party: Party, agent: str) -> Named:
    details = [_("Agent %(agent)s") % {"agent": agent}, *_contact(party)]
    return Named(label=_("Customer"), name=party.name, details=details)


def _contact(party: Party) -> list[str]:
    tax_id = party.tax_id and _("Tax id %(tax_id)s") % {"tax_id": party.tax_id}
    return [detail for detail in (tax_id, party.address, party.email) if detail]
