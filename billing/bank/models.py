from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from settlement.log.models import EventProjection, Projection


class BankStatement(EventProjection):
    account = models.TextField(_("account"))
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"))
    opening = models.DecimalField(_("Opening balance"), max_digits=30, decimal_places=2, null=True)
    closing = models.DecimalField(_("Closing balance"), max_digits=30, decimal_places=2, null=True)
    first_day_total = models.DecimalField(max_digits=30, decimal_places=2)
    file = models.BigIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.account} {self.first_day} {self.last_day}"


class BankLine(EventProjection):
    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("bank line", "Open")
        APPLIED = "applied", pgettext_lazy("bank line", "Applied")
        CLASSIFIED = "classified", pgettext_lazy("bank line", "Classified")

    id = models.IntegerField(_("number"), primary_key=True)
    account = models.TextField(_("account"))
    day = models.DateField(_("date"), db_index=True)
    amount = models.DecimalField(_("amount"), max_digits=30, decimal_places=2)
    reference = models.TextField(_("reference"))
    description = models.TextField(_("description"))
    payer = models.TextField(_("payer"))
    payer_account = models.TextField(_("payer's account"))
    bank_id = models.TextField()
    reverses = models.BooleanField()
    state = models.TextField(_("state"), choices=State, default=State.OPEN, db_index=True)
    # Of the event that applied or classified it.
    kind = models.TextField(_("kind"), null=True)
    reason = models.TextField(_("reason"), null=True)

    class Meta:
        verbose_name = _("bank line")
        verbose_name_plural = _("bank lines")
        default_permissions = ["view"]
        permissions = [("import_statement", "Can import a statement"), ("apply_bankline", "Can apply a bank line")]

    def __str__(self) -> str:
        return _("Bank line %(number)d") % {"number": self.id}

    @classmethod
    def waiting(cls) -> "models.QuerySet[BankLine]":
        return cls.objects.filter(state=cls.State.OPEN).order_by("day", "id")


class BankLink(Projection):
    """A movement that a line accounts for."""

    line = models.ForeignKey(BankLine, models.DO_NOTHING, db_constraint=False, related_name="links")
    table = models.TextField()
    reference = models.TextField()
    agent = models.TextField()
    amount = models.DecimalField(max_digits=30, decimal_places=2)
    invoice = models.TextField(null=True)
    # Whether the line recorded it. Otherwise staff had typed it in.
    made = models.BooleanField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["table", "reference"], name="one_line_per_movement")]

    def __str__(self) -> str:
        return self.reference
