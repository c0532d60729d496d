"""What every regime hands to billing: rates, and the lines that they price."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import msgspec

from tariffs.calendar import Month
from tariffs.language import gettext_noop
from tariffs.money import Exact, split
from tariffs.terms import Terms, rate_term, term

# Billing makes lines with these codes, so every regime's catalogue has them.
INTEREST, ADJUSTMENT, CLAIM_AWARD, SALES_TAX = "interest", "adjustment", "claim_award", "sales_tax"
INTEREST_INCOME = "interest"

# For the charges whose income is shared: by charge, each income's weight.
IncomeWeights = Mapping[str, Mapping[str, Exact]]


class Side(StrEnum):
    GENERATION = "generation"
    DEMAND = "demand"

    @property
    def label(self) -> str:
        return gettext_noop("generation") if self == Side.GENERATION else gettext_noop("demand")


@dataclass(frozen=True)
class Charge:
    """A kind of invoice line. `label` is a message for gettext; `income` names whose income it is."""

    code: str
    label: str
    article: str
    income: str
    unit: str | None = None
    # For a true-up: the monthly charges whose differences it bills.
    settles: tuple[str, ...] = ()


class Rate(msgspec.Struct, frozen=True, omit_defaults=True):
    """No dataclass, so that a rate that is not a point's own is stored and shown with no `point` at all."""

    charge: str
    side: Side
    zone: int | None
    rate: Decimal
    # Only this point pays it, and only its agent may see it.
    point: str | None = None


@dataclass(frozen=True, kw_only=True)
class ChargeLine:
    """One charge at one point for one month."""

    agent: str
    charge: str
    point: str
    amount: Decimal
    asset: str | None = None
    quantity: Decimal | None = None
    unit: str | None = None
    rate: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class WorkedLine:
    """A line with the terms that gave it."""

    line: ChargeLine
    amount: Terms
    # Of a line that is a quantity x a rate.
    quantity: Terms | None = None
    rate: Terms | None = None
    # The rates in force that its rate adds up, where it is such a sum.
    rates: tuple[Rate, ...] = ()


def amount_line(agent: str, point: str, charge: Charge, amount: Terms, asset: str | None = None) -> WorkedLine:
    line = ChargeLine(agent=agent, charge=charge.code, point=point, amount=amount.decimal, asset=asset)
    return WorkedLine(line=line, amount=amount)


def priced_line(
    agent: str, point: str, charge: Charge, quantity: Terms, rate: Terms, rates: tuple[Rate, ...] = ()
) -> WorkedLine:
    amount = (term(quantity.value, charge.label, unit=charge.unit or "") * rate_term(rate.decimal)).to_cents()
    line = ChargeLine(
        agent=agent,
        charge=charge.code,
        point=point,
        quantity=quantity.decimal,
        unit=charge.unit,
        rate=rate.decimal,
        amount=amount.decimal,
    )
    return WorkedLine(line=line, amount=amount, quantity=quantity, rate=rate, rates=rates)


@dataclass(frozen=True, kw_only=True)
class Owed:
    """An agent's amount of one charge, for a month or a whole year; with `income`, only that income's part."""

    agent: str
    charge: str
    amount: Decimal
    month: Month | None = None
    income: str | None = None


def income_parts(charge: Charge, amount: Decimal, weights: IncomeWeights) -> dict[str, Decimal]:
    """Whose income an amount is. The parts add up to it."""
    if charge.code not in weights:
        return {charge.income: amount}
    return {income: part for income, part in split(amount, weights[charge.code]).items() if part}
