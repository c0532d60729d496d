"""Mending a slip in a tariff or a true-up by a later event. Neither moves an amount."""

from django.utils.translation import gettext as _

from settlement.log.writer import writing
from settlement.rates.models import Run
from settlement.register.columns import required_text
from tariffs.refusal import Refusal


def correct_reference(run: Run, reference: str, reason: str, *, actor: str) -> None:
    """Of the run's latest approval. Documents already issued keep the reference that they cite."""
    reference = required_text(reference, _("the regulator's reference"))
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        if (approval := run.last_approval()) is None:
            raise Refusal(_("%(run)s is not approved, so it has no reference to correct.") % {"run": run})
        if approval.reference != reference:
            log.append(
                run.reference_corrected(
                    year=run.year, run=run.run, approval=approval.position, reference=reference, reason=reason
                )
            )


def set_aside(run: Run, reason: str, *, actor: str) -> None:
    """The run stays on record, and can still be approved by whoever names it."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        run.refresh_from_db()
        if run.approvals.exists():
            cause = _("%(run)s was approved, so it cannot be set aside. Approve another run in its place.")
            raise Refusal(cause % {"run": run})
        if run.set_aside_at is None:
            log.append(run.was_set_aside(year=run.year, run=run.run, reason=reason))
    run.refresh_from_db()
