"""Terms give the value that plain fractions give, and their text can be worked out again."""

import operator
import random
from decimal import Decimal
from fractions import Fraction

from settlement.equations import equation, money_equation
from tariffs.terms import split_terms, term
from tests.support.explained import check_arithmetic


def random_terms(seeded, depth):
    if not depth or seeded.random() < 0.2:
        value = Decimal(seeded.choice([-1, 1]) * seeded.randint(1, 9999)).scaleb(-2)
        return term(value), Fraction(value)
    (left, a), (right, b) = random_terms(seeded, depth - 1), random_terms(seeded, depth - 1)
    apply = seeded.choice([operator.add, operator.sub, operator.mul, *([operator.truediv] if b else [])])
    return apply(left, right), apply(a, b)


def test_any_terms_are_exact_and_are_written_with_the_brackets_that_they_need():
    seeded = random.Random(13)
    for _ in range(300):
        terms, expected = random_terms(seeded, 3)
        assert terms.exact == expected
        assert check_arithmetic(equation(terms.to_cents())) == bool(terms.operation)


def test_a_product_of_decimals_loses_no_digit():
    assert (term(Decimal(10**20 + 1)) * (10**20 - 1)).value == 10**40 - 1


def test_a_deduction_stops_at_zero():
    assert equation(term(3).less(term(5))) == "max(3 − 5; 0) = 0"


def test_a_split_shows_the_cent_that_it_moved():
    parts = split_terms(term(Decimal(100)), dict.fromkeys("ABC", term(1)), "All")
    assert money_equation(parts["A"]) == "100 × 1 / 3 = 33.333333333333… → 33.33; 33.33 + 0.01 = 33.34"
    assert money_equation(parts["B"]) == "100 × 1 / 3 = 33.333333333333… → 33.33"
