"""Arithmetic that remembers itself. A rule calculates with `Terms`, so what it bills and what it shows are one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import MAX_PREC, Context, Decimal
from enum import StrEnum
from fractions import Fraction
from functools import reduce
from operator import add, mul, sub, truediv

from tariffs.language import gettext_noop
from tariffs.money import Exact, Key, percent, round_half_up, split


class Operation(StrEnum):
    ADD = "+"
    SUBTRACT = "−"
    MULTIPLY = "×"
    DIVIDE = "/"
    ROUND = "→"
    PERCENT = "%"
    AT_LEAST_ZERO = "max"


_EXACT = Context(prec=MAX_PREC)
_OF_DECIMALS = {Operation.ADD: _EXACT.add, Operation.SUBTRACT: _EXACT.subtract, Operation.MULTIPLY: _EXACT.multiply}
_OF_FRACTIONS = {Operation.ADD: add, Operation.SUBTRACT: sub, Operation.MULTIPLY: mul, Operation.DIVIDE: truediv}


@dataclass(frozen=True, slots=True)
class Terms:
    """An exact value and how it was reached. With no operation it is a figure that was given."""

    # A decimal until something is divided, and again once it is rounded.
    value: Decimal | Fraction
    operation: Operation | None = None
    operands: tuple["Terms", ...] = ()
    # A figure's name, as a message for gettext. A constant has none.
    label: str = ""
    unit: str = ""
    # The decimals that it was rounded to, or the fewest that a figure is written with.
    places: int = 0

    def __add__(self, other: "Terms | Exact") -> "Terms":
        return self._with(Operation.ADD, other)

    def __sub__(self, other: "Terms | Exact") -> "Terms":
        return self._with(Operation.SUBTRACT, other)

    def __mul__(self, other: "Terms | Exact") -> "Terms":
        return self._with(Operation.MULTIPLY, other)

    def __truediv__(self, other: "Terms | Exact") -> "Terms":
        return self._with(Operation.DIVIDE, other)

    def _with(self, operation: Operation, other: "Terms | Exact") -> "Terms":
        right = other if isinstance(other, Terms) else term(other)
        if operation in _OF_DECIMALS and isinstance(self.value, Decimal) and isinstance(right.value, Decimal):
            return Terms(_OF_DECIMALS[operation](self.value, right.value), operation, (self, right))
        return Terms(_OF_FRACTIONS[operation](self.exact, right.exact), operation, (self, right))

    @property
    def exact(self) -> Fraction:
        return Fraction(self.value)

    @property
    def decimal(self) -> Decimal:
        assert isinstance(self.value, Decimal), "a quotient must be rounded first"
        return self.value

    def less(self, deduction: "Terms") -> "Terms":
        """Not below zero. A deduction of nothing is left out of the terms."""
        left = self - deduction
        if not deduction.value:
            return replace(self, value=left.value)
        return Terms(max(left.value, Decimal(0)), Operation.AT_LEAST_ZERO, (left,))

    def rounded(self, places: int) -> "Terms":
        return Terms(round_half_up(self.value, places), Operation.ROUND, (self,), places=places)

    def to_cents(self) -> "Terms":
        return self.rounded(2)

    def to_rate(self) -> "Terms":
        return self.rounded(6)

    def in_unit(self, unit: str) -> "Terms":
        return replace(self, unit=unit)


def term(value: Exact, label: str = "", *, unit: str = "", places: int = 0) -> Terms:
    return Terms(Decimal(value) if isinstance(value, int) else value, label=label, unit=unit, places=places)


def money_term(value: Decimal, label: str = "") -> Terms:
    return term(value, label, places=2)


def rate_term(value: Decimal) -> Terms:
    return term(value, gettext_noop("Rate"), places=6)


def percent_term(value: Decimal) -> Terms:
    return Terms(percent(value), Operation.PERCENT, (term(value),))


def sum_of_terms(terms: Iterable[Terms]) -> Terms:
    listed = list(terms)
    return reduce(add, listed) if listed else term(0)


def terms_of(value: Decimal, terms: Terms | None) -> Terms:
    """A figure with the terms that were kept beside it, unless it was set or replaced without them."""
    return replace(terms, value=value) if terms and terms.value == value else term(value)


def split_terms(pool: Terms, weights: Mapping[Key, Terms], whole_label: str) -> dict[Key, Terms]:
    """`split`, with each part as pool x weight / all weights, and the cent that the largest remainders moved."""
    whole, parts = term(sum(weight.exact for weight in weights.values()), whole_label), {}
    for key, amount in split(pool.decimal, {key: weight.value for key, weight in weights.items()}).items():
        part = (pool * weights[key] / whole).to_cents()
        moved = money_term(amount - part.decimal, gettext_noop("Cent from the largest remainders"))
        parts[key] = part + moved if moved.value else part
    return parts
