from decimal import Decimal

from django.db import models


class PeriodCheck(models.Model):
    """What a month, or a closed year, had left to bill at one position. It is no fact, and invoices never read it."""

    # 2024-07, or 2024.
    period = models.TextField(primary_key=True)
    as_of = models.BigIntegerField()
    rules_version = models.IntegerField()
    stored_invoices = models.JSONField()
    stored_differences = models.JSONField()
    causes = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.period

    @property
    def invoices(self) -> dict[str, Decimal]:
        return {agent: Decimal(amount) for agent, amount in self.stored_invoices.items()}

    @property
    def differences(self) -> dict[str, Decimal]:
        return {agent: Decimal(amount) for agent, amount in self.stored_differences.items()}
