from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from billing.claims.models import Claim
from settlement.log.codec import to_json
from settlement.reports.report import Report


def claim_json(claim: Claim) -> dict[str, Any]:
    history = claim.history
    return to_json(
        {
            "number": claim.number,
            "agent": claim.agent,
            "document": claim.document,
            "line": history.filed.line,
            "filed": claim.filed,
            "amount": claim.amount,
            "reason": history.filed.reason,
            "state": claim.state,
            "test": history.filed.test,
            "rulings": [ruling for _position, ruling in history.rulings],
            "resolution": history.resolution[1] if history.resolution else None,
        }
    )


def claims_report(claims: Iterable[Claim]) -> Report:
    return Report(
        _("Claims"),
        [_("Number"), _("Agent"), _("Document"), _("Line"), _("Filed"), _("Amount"), _("State"), _("Credit note")],
        [
            [
                claim.number,
                claim.agent,
                claim.document,
                claim.history.filed.line,
                claim.filed,
                claim.amount,
                str(Claim.State(claim.state).label),
                claim.history.resolution[1].note if claim.history.resolution else None,
            ]
            for claim in claims
        ],
    )
