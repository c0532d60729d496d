"""Rounding to the cent in a spreadsheet, whose binary floats hold 1.005 as 1.00499999..."""

from decimal import Decimal
from fractions import Fraction

from settlement.reports.formula import Formula
from tariffs.money import cents, round_half_up

# Well above a float's error on any amount under a hundred million.
GUARD_PLACES = 7


def cents_text(text: str) -> str:
    """The inner rounding puts an exact half cent back where it belongs."""
    return f"ROUND(ROUND({text},{GUARD_PLACES}),2)"


def to_cents(text: str, exact: Fraction) -> Formula:
    return Formula(cents_text(text), cents(exact))


def priced(quantity_cell: str, rate_cell: str, quantity: Decimal, rate: Decimal) -> Formula:
    exact = Fraction(quantity) * Fraction(rate)
    if cents(round_half_up(exact, GUARD_PLACES)) == cents(exact):
        return to_cents(f"{quantity_cell}*{rate_cell}", exact)
    # A hair under half a cent, which a float cannot tell from it. Whole millionths are exact.
    micro_rate = f"ROUND(ABS({rate_cell})*1000000,0)"
    whole, fraction = f"INT({quantity_cell})", f"ROUND(MOD({quantity_cell},1)*1000000,0)"
    millionths = f"{whole}*{micro_rate}+INT({fraction}*{micro_rate}/1000000)"
    return Formula(f"SIGN({rate_cell})*INT(({millionths}+5000)/10000)/100", cents(exact))
