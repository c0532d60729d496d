from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.documents.content import Content
from billing.documents.models import Summarised
from settlement.log.models import MonthField


class DraftRun(models.Model):
    """A month as it would be issued. It is no fact, so it is not in the log; the next run replaces it."""

    month = MonthField(_("month"), unique=True)
    issued = models.DateField(_("issued"))
    as_of = models.BigIntegerField(_("inputs as of position"))
    actor = models.TextField(_("prepared by"))
    # Who made the drafts that these replaced. Drafting again does not free them to issue the month.
    earlier_actors = models.JSONField(default=list)
    prepared_at = models.DateTimeField(_("prepared at"), default=timezone.now)
    warnings = models.JSONField(_("warnings"), default=list)

    class Meta:
        verbose_name = _("billing run")
        verbose_name_plural = _("billing runs")

    def __str__(self) -> str:
        return _("Drafts of %(month)s") % {"month": self.month}

    @property
    def preparers(self) -> list[str]:
        return sorted({self.actor, *self.earlier_actors})

    @cached_property
    def contents(self) -> list[Content]:
        return [draft.content for draft in self.drafts.all()]


class Draft(Summarised):
    run = models.ForeignKey(DraftRun, models.CASCADE, related_name="drafts")

    class Meta:
        verbose_name = _("draft")
        verbose_name_plural = _("drafts")

    def __str__(self) -> str:
        return f"{self.agent} {self.month}"
