"""The sales tax of one line."""

from decimal import Decimal

from tariffs.money import ZERO
from tariffs.terms import Terms, money_term, percent_term


def sales_tax(amount: Decimal, percent: int, billed_before: Decimal = ZERO) -> Terms:
    """A difference bears the tax on what is due now, less that on what was billed, so roundings never pile up."""

    def on(taxed: Decimal) -> Terms:
        return (money_term(taxed) * percent_term(Decimal(percent))).to_cents()

    return on(billed_before + amount) - on(billed_before) if billed_before else on(amount)
