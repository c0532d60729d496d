from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from settlement.log.models import EventProjection
from settlement.planning.kinds import PlanKind, plan_kinds


class PlanRun(EventProjection):
    run = models.IntegerField(_("run"), primary_key=True)
    kind = models.TextField(_("kind"))
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"))
    as_of = models.BigIntegerField(_("inputs as of position"))
    rules_version = models.IntegerField(_("version of the rules"))
    stored_options = models.JSONField()
    seed = models.BigIntegerField(_("seed"), null=True)
    warnings = models.JSONField(_("warnings"))
    result_blob = models.CharField(max_length=64)

    class Meta:
        verbose_name = _("dispatch plan")
        verbose_name_plural = _("dispatch plans")

    def __str__(self) -> str:
        return _("Plan %(run)d: %(title)s") % {"run": self.run, "title": gettext(self.plan_kind.title)}

    @property
    def plan_kind(self) -> PlanKind[Any, Any]:
        return plan_kinds()[self.kind]

    def options(self) -> Any:
        return self.plan_kind.options_format.read(self.stored_options)

    def result(self) -> Any:
        return self.plan_kind.result_format.fetch(self.result_blob)


class PlanConfirmation(EventProjection):
    run = models.ForeignKey(PlanRun, models.DO_NOTHING, db_constraint=False, related_name="confirmations")
    year = models.IntegerField(_("tariff year"))

    def __str__(self) -> str:
        return str(self.year)
