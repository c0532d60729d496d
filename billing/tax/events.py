from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from billing.tax.cufe import Environment, FiscalType
from settlement.log.events import Event


@dataclass(frozen=True, kw_only=True)
class FiscalEvent(Event):
    moves_money = False

    cufe: str

    @property
    def stream(self) -> str:
        return f"fiscal/{self.cufe}"


@dataclass(frozen=True, kw_only=True)
class FiscalDocumentExported(FiscalEvent):
    title = gettext_noop("Tax file exported")

    document: str
    environment: Environment
    type: FiscalType
    fiscal_number: int
    # Negative for a credit, so that the parts add up to their document.
    total: Decimal
    refers_to: str | None
    xml_blob: str

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.xml_blob,)


@dataclass(frozen=True, kw_only=True)
class FiscalDocumentAuthorised(FiscalEvent):
    title = gettext_noop("Tax file authorised")

    protocol: str
    day: date
    # The provider's answer, unless it was typed in.
    answer_blob: str | None = None

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.answer_blob,) if self.answer_blob else ()
