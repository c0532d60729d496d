"""Documents, claims and true-ups as the rows that several pages list."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from billing.agents.true_ups import OwnTrueUp
from billing.claims.models import Claim
from billing.documents.content import Kind
from billing.documents.models import Document
from billing.receivables.statement import OpenItem, Statement
from peaje.web.kit.cells import badge
from peaje.web.portal.sections import Item, url
from peaje.web.sections.claims import TONES
from settlement.protocol.regime import Regime
from settlement.reports.report import Amount, written


def is_standing(document: Document) -> bool:
    return not document.cancelled_at and not document.cancels


def document_name(document: Document) -> str:
    return f"{Kind(document.kind).label} {document.number}"


def open_items(statement: Statement) -> dict[str, OpenItem]:
    return {item.reference: item for item in statement.open_items}


def document_item(document: Document, owed: Mapping[str, OpenItem], regime: Regime) -> Item:
    item = owed.get(document.number)
    details = [
        f"{_('Month')} {document.month}",
        _("Issued on %(day)s") % {"day": written(document.issued)},
        _("Due on %(day)s") % {"day": written(item.due)} if item else None,
    ]
    amount = Amount(document.total, regime.currency_symbol)
    return Item(document_name(document), details, amount, url("document", document.number), _standing(document, item))


def _standing(document: Document, owed: OpenItem | None) -> str:
    if not is_standing(document):
        return badge(_("Cancelled"), "bad") if document.cancelled_at else badge(_("Cancellation"))
    if owed is None:
        return ""
    if owed.suspended == owed.open:
        return badge(pgettext("a document", "Payment suspended"), "warning")
    if days := owed.days_overdue:
        return badge(ngettext("%(days)d day overdue", "%(days)d days overdue", days) % {"days": days}, "bad")
    return badge(_("Under a plan") if owed.planned else _("Still to pay"), "busy")


def claim_item(claim: Claim, regime: Regime) -> Item:
    line = claim.history.filed.line
    return Item(
        claim.number,
        [claim.document, _("Line %(line)d") % {"line": line} if line else None, claim.filed],
        Amount(claim.amount, regime.currency_symbol),
        url("claim", claim.number),
        badge(claim.get_state_display(), TONES.get(claim.state, "busy")),
    )


def true_up_item(true_up: OwnTrueUp, regime: Regime) -> Item:
    """Without a sign, since its words say which way it goes."""
    run, amount = true_up.run, true_up.total
    name = _("Projected true-up of %(year)d") if run.projected else _("True-up of %(year)d")
    way = _("Difference in your favour") if amount < 0 else _("Difference to pay")
    effect = _("An estimate, which bills nothing") if run.projected else true_up.reference
    figure = Amount(abs(amount), regime.currency_symbol)
    return Item(name % {"year": run.year}, [way if amount else None, effect], figure, url("true-up", run.year))
