from typing import TYPE_CHECKING, Any, ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from settlement.log.codec import from_json
from settlement.log.formats import Format
from settlement.log.models import EventProjection
from settlement.protocol.in_force import regime_in_force
from settlement.rates.events import ReferenceCorrected, RunSetAside, TariffReferenceCorrected, TariffSetAside
from tariffs.charges import Rate

if TYPE_CHECKING:
    from django.db.models.fields.related_descriptors import RelatedManager


class Run(EventProjection):
    """A stored calculation of a year's rates."""

    approvals: "RelatedManager[Any]"
    # The events that amend a run of this kind.
    reference_corrected: ClassVar[type[ReferenceCorrected]]
    was_set_aside: ClassVar[type[RunSetAside]]

    run = models.IntegerField(_("run"), primary_key=True)
    year = models.IntegerField(_("tariff year"))
    as_of = models.BigIntegerField(_("inputs as of position"))
    rules_version = models.IntegerField(_("version of the rules"))
    stored_rates = models.JSONField()
    warnings = models.JSONField(_("warnings"))
    workings_blob = models.CharField(max_length=64)
    # The position of the event that set it aside, unless it has been approved since.
    set_aside_at = models.BigIntegerField(null=True)
    set_aside_reason = models.TextField(null=True)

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
    # Oldest first: each one's `position`, `actor` and `reason`, and what the reference `was`.
    corrections = models.JSONField(null=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.reference

    def reference_at(self, position: int) -> str:
        return next((each["was"] for each in self.corrections or () if each["position"] > position), self.reference)


class TariffRun(Run):
    reference_corrected = TariffReferenceCorrected
    was_set_aside = TariffSetAside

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
