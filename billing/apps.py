from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

# Importing these registers their events, projections, tables, jobs and checks.
REGISTERING_MODULES = (
    "parameters",
    "documents.projection",
    "documents.audit",
    "documents.jobs",
    "invoicing.audit",
    "invoicing.comparison",
    "invoicing.corrected_rules",
    "invoicing.jobs",
    "invoicing.proposals.projection",
    "invoicing.touched",
    "receivables.tables",
    "receivables.jobs",
    "claims.projection",
    "declarations.projection",
    "declarations.warnings",
    "delivery.queueing",
    "ledger.projection",
    "ledger.audit",
    "tax.intake",
    "tax.projection",
    "tax.audit",
    "year_close.audit",
    "year_close.jobs",
)


class BillingConfig(AppConfig):
    name = "billing"
    verbose_name = _("Billing")
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        for module in REGISTERING_MODULES:
            import_module(f"{self.name}.{module}")
