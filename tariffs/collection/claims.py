"""When a claim suspends payment (Art. 229)."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise

from tariffs.collection.allocation import Suspension
from tariffs.money import ZERO, cents, percent, total

INVOICES_COMPARED = 3


class Ruling(StrEnum):
    """The regulator's three decisions on an extraordinary invoice."""

    PAY_IN_FULL = "pay_in_full"
    PAY_PART = "pay_part"
    WAIT = "wait"


@dataclass(frozen=True, kw_only=True)
class ExtraordinaryTest:
    charges: Decimal
    earlier: tuple[Decimal, ...]
    mean: Decimal | None
    threshold_percent: Decimal
    extraordinary: bool


def extraordinary_test(charges: Decimal, earlier: Sequence[Decimal], threshold: Decimal) -> ExtraordinaryTest:
    """A month's own charges against the mean of the three invoices before it; `earlier` is oldest first."""
    compared = tuple(earlier[-INVOICES_COMPARED:])
    mean = Fraction(total(compared)) / len(compared) if compared else None
    return ExtraordinaryTest(
        charges=charges,
        earlier=compared,
        mean=None if mean is None else cents(mean),
        threshold_percent=threshold,
        extraordinary=mean is not None and Fraction(charges) > mean * (1 + percent(threshold)),
    )


def suspensions(
    claimed: Decimal, filed: date, rulings: Sequence[tuple[date, Decimal]], resolved: date | None
) -> list[Suspension]:
    """What an extraordinary claim suspends: all of it until the regulator rules, then what it need not pay yet.

    `rulings` gives each ruling's day, and how much of the claimed amount it orders paid.
    """
    steps = [(filed, ZERO), *rulings]
    ends = [*(day for day, _paid in rulings), resolved]
    return [
        Suspension(start, end, claimed - paid) for (start, paid), end in zip(steps, ends, strict=True) if paid < claimed
    ]


@dataclass(frozen=True)
class Suspended:
    """What one claim suspends, and the credit note that it won, if any."""

    spans: Sequence[Suspension]
    note: str | None
    award: Decimal
    _: KW_ONLY
    # None for the whole document.
    line: int | None = None
    on_interest: bool = False
    # The sales tax within what it claims of that line.
    tax_percent: int = 0
    # In the order of recording.
    filed_at: int = 0
    resolved_at: int | None = None
    withdrawn: bool = False
    # The other credit notes that give back what it asks for, and how much each.
    answers: Mapping[str, Decimal] = field(default_factory=dict)

    def beside(self, standing: Container[str], given_back: Decimal = ZERO) -> list[Suspension]:
        """While its note stands, an award has left the invoice from its first day, and must not shelter the rest."""
        gone = given_back + (self.award if self.note and self.note in standing else ZERO)
        return [replace(span, amount=span.amount - gone) for span in self.spans if span.amount > gone]

    def overlaps(self, other: "Suspended") -> bool:
        return all(a.resolved_at is None or a.resolved_at > b.filed_at for a, b in ((self, other), (other, self)))


def still_suspended(
    claims: Sequence[Suspended], credited: Mapping[str, Decimal], principal: Decimal
) -> tuple[tuple[Suspension, ...], tuple[Suspension, ...]]:
    """What a document's claims suspend of its principal and of its interest lines, beside its standing credit notes."""
    of_principal, of_interest, on_the_whole = [], [], []
    for claim, given_back in _given_back(claims, credited):
        for span in claim.beside(credited, given_back):
            tax = cents(Fraction(span.amount) * claim.tax_percent / (100 + claim.tax_percent))
            interest = span.amount - tax if claim.on_interest else ZERO
            of_principal.append(replace(span, amount=span.amount - interest))
            of_interest.append(replace(span, amount=interest))
            if claim.line is None:
                on_the_whole.append(span)
    of_interest += _beyond(principal, of_principal, on_the_whole)
    return tuple(s for s in of_principal if s.amount), tuple(s for s in of_interest if s.amount)


def _given_back(claims: Sequence[Suspended], credited: Mapping[str, Decimal]) -> Iterator[tuple[Suspended, Decimal]]:
    """Claims that were open together share a note. One that was withdrawn is the likeliest to have been answered."""
    taken: list[tuple[Suspended, str, Decimal]] = []
    for claim in sorted(claims, key=lambda claim: (not claim.withdrawn, claim.filed_at)):
        left = asked = max((span.amount for span in claim.beside(credited)), default=ZERO)
        for note, amount in claim.answers.items():
            if note in credited:
                shared = [(other.line, part) for other, of, part in taken if of == note and other.overlaps(claim)]
                of_line = amount - total(part for line, part in shared if line == claim.line)
                of_note = max(credited[note], amount) - total(part for _line, part in shared)
                part = max(min(left, of_line, of_note), ZERO)
                taken.append((claim, note, part))
                left -= part
        yield claim, asked - left


def _beyond(principal: Decimal, spans: Sequence[Suspension], whole: Sequence[Suspension]) -> Iterator[Suspension]:
    """Claims on a whole document that pass its principal reach its interest lines. Claims on other lines never do."""
    days = sorted({day for span in spans for day in (span.start, span.end) if day})
    for start, end in pairwise([*days, None]):
        held, movable = (total(s.amount for s in group if start and s.holds(start)) for group in (spans, whole))
        if start and (beyond := min(held - principal, movable)) > 0:
            yield Suspension(start, end, beyond)
