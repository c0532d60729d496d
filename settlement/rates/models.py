from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from settlement.log.codec import from_json
from settlement.log.formats import Format
from settlement.log.models import EventProjection
from settlement.protocol.in_force import regime_in_force
from tariffs.charges import Rate

if TYPE_CHECKING:
    from django.db.models.fields.related_descriptors import RelatedManager


class Run(EventProjection):
    """A stored calculation of a year's rates."""

    approvals: "RelatedManager[Any]"

    run = models.IntegerField(_("run"), primary_key=True)
    year = models.IntegerField(_("tariff year"))
    as_of = models.BigIntegerField(_("inputs as of position"))
    rules_version = models.IntegerField(_("version of the rules"))
    stored_rates = models.JSONField()
    warnings = models.JSONField(_("warnings"))
    workings_blob = models.CharField(max_length=64)

    class Meta:
        abstract = True

    @property
    def rates(self) -> tuple[Rate, ...]:
        return from_json(self.stored_rates, tuple[Rate, ...])

    @property
    def workings_format(self) -> Format[Any]:
        return regime_in_force().tariff_workings

    def workings(self) -> Any:
        """As JSON values, in today's version of their format."""
        return self.workings_format.fetch_json(self.workings_blob)

    def last_approval(self) -> "Approval | None":
        return self.approvals.order_by("position").last()


class Approval(EventProjection):
    year = models.IntegerField(_("tariff year"))
    reference = models.TextField(_("regulator's reference"))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.reference


class TariffRun(Run):
    class Meta:
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")

    def __str__(self) -> str:
        return _("Tariff %(year)d, run %(run)d") % {"year": self.year, "run": self.run}


class TariffApproval(Approval):
    run = models.ForeignKey(TariffRun, models.DO_NOTHING, db_constraint=False, related_name="approvals")


class CarriedRates(EventProjection):
    year = models.IntegerField(_("tariff year"))
    reason = models.TextField(_("reason"))

    def __str__(self) -> str:
        return str(self.year)
