from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from settlement.log.codec import from_json
from settlement.log.formats import Format
from settlement.protocol.in_force import regime_in_force
from settlement.rates.models import Approval, Run
from settlement.true_up.comparison import COMPARISON, Comparison
from settlement.true_up.events import TrueUpReferenceCorrected, TrueUpSetAside
from tariffs.charges import Owed


class TrueUpRun(Run):
    reference_corrected = TrueUpReferenceCorrected
    was_set_aside = TrueUpSetAside

    projected = models.BooleanField(_("projected"))
    stored_amounts = models.JSONField()
    settles = models.JSONField()
    comparison_blob = models.CharField(max_length=64)

    class Meta:
        verbose_name = _("true-up")
        verbose_name_plural = _("true-ups")

    def __str__(self) -> str:
        name = _("Projected true-up %(year)d, run %(run)d") if self.projected else _("True-up %(year)d, run %(run)d")
        return name % {"year": self.year, "run": self.run}

    @property
    def amounts(self) -> tuple[Owed, ...]:
        return from_json(self.stored_amounts, tuple[Owed, ...])

    @property
    def workings_format(self) -> Format[Any]:
        return regime_in_force().close_workings

    def comparison(self) -> Comparison:
        return COMPARISON.fetch(self.comparison_blob)


class TrueUpApproval(Approval):
    run = models.ForeignKey(TrueUpRun, models.DO_NOTHING, db_constraint=False, related_name="approvals")
