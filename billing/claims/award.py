"""The lines of the credit note that ends an upheld claim."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from billing.documents.content import Line, LineTax, Source
from billing.documents.models import Document
from billing.sales_tax.lines import tax_within
from tariffs.charges import CLAIM_AWARD
from tariffs.money import ZERO, split, total


def award_lines(document: Document, claimed: Sequence[Line], award: Decimal, *, whole: bool) -> list[Line]:
    """The award includes sales tax, so it has a line for each rate of what was claimed."""
    by_rate: defaultdict[str, list[Line]] = defaultdict(list)
    for line in claimed:
        if line.source != Source.TAX and (line.amount > 0 or not whole):
            by_rate[str(line.tax.percent if line.tax else 0)].append(line)
    sizes = {percent: total(abs(line.gross) for line in lines) for percent, lines in by_rate.items()}
    point = None if whole else claimed[0].point
    return [
        _award_line(document, by_rate[percent], share, int(percent), point)
        for percent, share in split(award, sizes).items()
        if share
    ]


def _award_line(document: Document, claimed: Sequence[Line], share: Decimal, percent: int, point: str | None) -> Line:
    """It comes out of the incomes that the claimed lines went to, in proportion."""
    weights: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    for line in claimed:
        for income, amount in line.income.items():
            weights[income] += abs(amount)
    # What gives back all of the lines gives back exactly their tax, which was rounded line by line.
    net, gross = (total(abs(getattr(line, name)) for line in claimed) for name in ("amount", "gross"))
    tax = gross - net if share == gross else tax_within(share, percent)
    awarded = Line(
        source=Source.CLAIM,
        charge=CLAIM_AWARD,
        period=document.month,
        point=point,
        corrects=document.number,
        amount=tax - share,
        income={income: part for income, part in split(tax - share, weights).items() if part},
    )
    return replace(awarded, tax=LineTax(percent=percent, amount=ZERO - tax)) if percent else awarded
