from django.db import models
from django.utils.translation import gettext_lazy as _

from settlement.register.models import Record


class AgentAccount(Record):
    """An agent's row, as the way to its statement."""

    class Meta:
        proxy = True
        verbose_name = _("statement")
        verbose_name_plural = _("statements")
        default_permissions = ["view"]
        permissions = [
            ("refund_agent", "Can refund an agent"),
            ("use_guarantee", "Can set off or return a guarantee"),
            ("pay_owner", "Can settle with an owner"),
        ]


class Payment(Record):
    class Meta:
        proxy = True
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        default_permissions = ["view"]
        permissions = [("reverse_payment", "Can reverse a payment")]


class PaymentPlan(Record):
    class Meta:
        proxy = True
        verbose_name = _("payment plan")
        verbose_name_plural = _("payment plans")
        default_permissions = ["view"]
        permissions = [("agree_plan", "Can agree or end a payment plan"), ("waive_interest", "Can waive interest")]


class WriteOff(Record):
    """One that is recorded, or proposed."""

    class Meta:
        proxy = True
        verbose_name = _("write-off")
        verbose_name_plural = _("write-offs")
        default_permissions = ["view"]
        permissions = [
            ("propose_write_off", "Can propose a write-off"),
            ("decide_write_off", "Can approve, reject or undo a write-off"),
        ]


class Succession(Record):
    class Meta:
        proxy = True
        verbose_name = _("succession")
        verbose_name_plural = _("successions")
        default_permissions = ["view"]
        permissions = [("transfer_account", "Can pass an account to a successor, or undo that")]


class DailyInterest(models.Model):
    """What the last interest job found for one debt. Invoices never read it: they calculate their own."""

    as_of = models.DateField(_("as of"))
    agent = models.TextField(_("agent"), db_index=True)
    reference = models.TextField(_("reference"))
    accrued = models.DecimalField(_("accrued"), max_digits=30, decimal_places=2, null=True)
    billed = models.DecimalField(_("billed"), max_digits=30, decimal_places=2)
    stored_detail = models.JSONField()

    class Meta:
        verbose_name = _("late interest")
        verbose_name_plural = _("late interest")

    def __str__(self) -> str:
        return self.reference
