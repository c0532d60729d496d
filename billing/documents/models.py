from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.documents.content import Content, Kind, Line
from settlement.log.codec import from_json
from settlement.log.formats import Format
from settlement.log.models import EventProjection, MonthField

# A draft is in no event, so no replay brings its content up to date.
CONTENT = Format(name="document_content", kind=Content)


def kind_choices() -> list[tuple[str, str]]:
    return [(kind.value, kind.label) for kind in Kind]


class Summarised(models.Model):
    """A document's content, with the parts that lists sort and filter by."""

    kind = models.TextField(_("kind"), choices=kind_choices)
    agent = models.TextField(_("agent"), db_index=True)
    month = MonthField(_("month"), db_index=True)
    issued = models.DateField(_("issued"))
    due = models.DateField(_("due"))
    total = models.DecimalField(_("total"), max_digits=30, decimal_places=2)
    stored_content = models.JSONField()

    class Meta:
        abstract = True

    @cached_property
    def content(self) -> Content:
        return CONTENT.read(self.stored_content)

    @staticmethod
    def summary(content: Content) -> dict[str, Any]:
        names = ("kind", "agent", "month", "issued", "due", "total")
        return {name: getattr(content, name) for name in names} | {"stored_content": CONTENT.dump(content)}


class Document(Summarised, EventProjection):
    number = models.TextField(_("number"), primary_key=True)
    counter = models.IntegerField()
    corrects = models.TextField(_("corrects"), null=True, db_index=True)
    cancels = models.BooleanField()
    # The position of the note that cancelled it.
    cancelled_at = models.BigIntegerField(null=True)
    # These three spare an account from reading the content of its every document.
    own_charges = models.DecimalField(max_digits=30, decimal_places=2)
    interest = models.DecimalField(max_digits=30, decimal_places=2)
    stored_carried = models.JSONField()
    as_of = models.BigIntegerField(_("inputs as of position"))
    rules_version = models.IntegerField(_("version of the rules"))
    # The hash of the event that issued it, which seals the whole log up to there.
    log_hash = models.CharField(_("hash of the log"), max_length=64)
    pdf_blob = models.CharField(max_length=64, null=True)

    class Meta:
        verbose_name = _("invoice or note")
        verbose_name_plural = _("invoices and notes")
        permissions = [("cancel_document", "Can cancel a document"), ("issue_manual_note", "Can issue a manual note")]
        constraints = [
            models.UniqueConstraint(fields=["kind", "counter"], name="one_document_per_counter"),
            models.UniqueConstraint(
                fields=["agent", "month"],
                condition=models.Q(kind="invoice", cancelled_at=None),
                name="one_invoice_per_agent_and_month",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @cached_property
    def carried(self) -> tuple[Line, ...]:
        """Its true-up and interest lines."""
        return from_json(self.stored_carried, tuple[Line, ...])
