"""A rule's terms, written out for people."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.protocol.explanation import figure, rounded
from settlement.reports.report import written
from tariffs.terms import Operation, Terms

SUMS = (Operation.ADD, Operation.SUBTRACT)
PRODUCTS = (Operation.MULTIPLY, Operation.DIVIDE)


def equation(terms: Terms, *, symbol: str = "", unit: str = "", places: int = 0) -> str:
    """`2 x 0.5025 = 1.005 → 1.01`, after any rounding on the way. `places` are the fewest that the result shows."""
    is_rounded = terms.operation == Operation.ROUND
    exact = terms.operands[0] if is_rounded else terms
    if is_rounded and terms.value != exact.value:
        result = rounded(exact.value, terms.decimal, symbol)
    else:
        result = f"{symbol} {figure(terms.value, places)}".strip()
    own = f"{expression(exact)} = {result}" if exact.operation else result
    earlier = (equation(each, symbol=symbol, places=each.places) for each in _roundings(exact))
    return "; ".join([*earlier, f"{own} {unit}".strip()])


def money_equation(terms: Terms, symbol: str = "") -> str:
    return equation(terms, symbol=symbol, places=2)


def approved_equation(terms: Terms, approved: Decimal, unit: str = "") -> str:
    """For a figure that a run stored. That figure is what is billed, so the text ends in it whatever the rule gives."""
    text = equation(terms, unit=unit, places=terms.places)
    if terms.value == approved:
        return text
    return f"{text}; {_('as approved')}: {written(approved)} {unit}".strip()


def expression(terms: Terms) -> str:
    """Without its result. What was rounded on the way stands as a figure."""
    if terms.operation in (None, Operation.ROUND):
        text = figure(terms.value, terms.places)
    elif terms.operation == Operation.PERCENT:
        text = f"{expression(terms.operands[0])}%"
    elif terms.operation == Operation.AT_LEAST_ZERO:
        (inner,) = terms.operands
        text = expression(inner) if inner.value == terms.value else f"max({expression(inner)}; 0)"
    else:
        text = _binary(terms)
    if not terms.unit:
        return text
    return f"({text}) {terms.unit}" if _shown_operation(terms) in (*SUMS, *PRODUCTS) else f"{text} {terms.unit}"


def needs_brackets(operation: Operation | None, inner: Operation | None, *, on_right: bool) -> bool:
    if inner in SUMS:
        return operation in PRODUCTS or (on_right and operation == Operation.SUBTRACT)
    return inner in PRODUCTS and on_right and operation == Operation.DIVIDE


def _binary(terms: Terms) -> str:
    left, right = (
        f"({expression(each)})"
        if not each.unit and needs_brackets(terms.operation, _shown_operation(each), on_right=bool(index))
        else expression(each)
        for index, each in enumerate(terms.operands)
    )
    if not right.startswith("-"):
        return f"{left} {terms.operation} {right}"
    return f"{left} − {right[1:]}" if terms.operation == Operation.ADD else f"{left} {terms.operation} ({right})"


def _shown_operation(terms: Terms) -> Operation | None:
    return terms.operands[0].operation if terms.operation == Operation.AT_LEAST_ZERO else terms.operation


def _roundings(terms: Terms) -> Iterator[Terms]:
    for each in terms.operands:
        yield from [each] if each.operation == Operation.ROUND else _roundings(each)
