from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.claims.models import Claim
from billing.declarations.models import PeakRequest
from billing.invoicing.models import DraftRun
from billing.invoicing.proposals.models import Proposal
from billing.receivables.models import WriteOff
from peaje.web.kit.page import Page
from settlement.four_eyes import trial_is_on
from settlement.jobs.models import Job
from settlement.metering.validation.models import Finding

SUBJECTS = (DraftRun, Finding, Proposal, WriteOff, Claim, PeakRequest, Job)


def home_context(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    """The home page is what each subject has to say to this user."""
    page = Page()
    for model in SUBJECTS:
        subject: Any = admin.site.get_model_admin(model)
        if subject.has_view_permission(request):
            page.sections += subject.home_sections(request)
    if not request.user.get_all_permissions():
        page.warnings = [_("You have no permissions yet. Ask an administrator for them.")]
    if trial_is_on():
        page.warnings = [
            *page.warnings,
            _(
                "The parameter one_person_trial is on: whoever prepares something may approve it too. "
                "Turn it off before billing for real."
            ),
        ]
    return context | {"title": _("Home"), "page": page}
