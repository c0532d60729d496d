"""A document's total, before and after its sales tax."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from billing.documents.content import Content, Source
from tariffs.money import total


@dataclass(frozen=True)
class Amounts:
    net: Decimal
    tax: Decimal

    @classmethod
    def of(cls, content: Content) -> Self:
        tax = amount_from(content, Source.TAX)
        return cls(content.total - tax, tax)

    @property
    def total(self) -> Decimal:
        return self.net + self.tax


def amount_from(content: Content, source: Source) -> Decimal:
    return total(line.amount for line in content.lines if line.source == source)
