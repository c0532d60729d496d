"""Every way of naming an agent, indexed by its words."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from billing.bank.matching.names import Names
from billing.bank.matching.vocabulary import COMMON, FILLER
from billing.bank.matching.words import Words, without_legal_form, words_of
from billing.documents.numbering import COUNTER_DIGITS
from settlement.register.spelling import fold

# A shorter tax id or account could be a cheque's number.
LEAST_DIGITS = 7
OWN_NUMBER = re.compile(rf"(?:F|ND)-\d{{{COUNTER_DIGITS}}}")
# A letter alone, or a quarter or a half of the year.
TOO_SHORT = re.compile(r"[a-z]|[qt][1-4]|[hs][12]")


class Sign(StrEnum):
    DOCUMENT = "document"
    TAX_ID = "tax_id"
    PAYER = "payer"
    NAME = "name"
    CODE = "code"


@dataclass(frozen=True, kw_only=True)
class Party:
    code: str
    name: str
    tax_id: str | None = None
    payers: tuple[str, ...] = ()
    # What is open of each of its debts, with 0 for one that is paid.
    debts: Mapping[str, Decimal] = field(default_factory=dict)


class Hit(NamedTuple):
    agent: str
    sign: Sign
    # What it matched, as the register has it.
    text: str
    # Too short or too common to prove anything.
    weak: bool = False
    # The register has a legal form after it.
    has_form: bool = False
    # Among the line's words. A document that was read by its number has no place there.
    start: int = 0
    end: int = 0


class Directory:
    def __init__(self, parties: Iterable[Party]) -> None:
        self.parties = {party.code: party for party in parties}
        self.owners = {debt: party.code for party in self.parties.values() for debt in party.debts}
        # Who owes just so much, for one debt or in all.
        self.by_amount: defaultdict[Decimal, set[str]] = defaultdict(set)
        self._phrases: defaultdict[Words, list[Hit]] = defaultdict(list)
        self.names = Names([(phrase, party.code) for party in self.parties.values() for phrase in self._add(party)])
        self._starts = {phrase[:length] for phrase in self._phrases for length in range(1, len(phrase) + 1)}

    def hits(self, words: Words) -> Iterator[Hit]:
        for start in range(len(words)):
            end = start + 1
            while words[start:end] in self._starts:
                for hit in self._phrases.get(words[start:end], ()):
                    yield Hit(hit.agent, hit.sign, hit.text, hit.weak, hit.has_form, start, end)
                end += 1

    def _add(self, party: Party) -> list[Words]:
        """Gives the words of its names."""
        plain_name, *short_names = re.split(r"[()]", party.name)
        named = [(Sign.CODE, party.code), (Sign.NAME, plain_name), *((Sign.CODE, each) for each in short_names[::2])]
        named += [(Sign.PAYER, payer) for payer in party.payers]
        phrases = []
        for sign, text in named:
            words = words_of(text)
            phrases.append(phrase := words if sign == Sign.CODE else without_legal_form(words))
            self._index(phrase, Hit(party.code, sign, text.strip(), has_form=phrase != words))
        if party.tax_id:
            number, *check = re.split(r"\s*(?<![a-z])d\.?v", fold(party.tax_id))
            for spelling in {number, " ".join([number, *check])}:
                self._index(words_of(spelling), Hit(party.code, Sign.TAX_ID, party.tax_id))
        for debt, amount in party.debts.items():
            if not OWN_NUMBER.fullmatch(debt):
                self._index(words_of(debt), Hit(party.code, Sign.DOCUMENT, debt))
            self.by_amount[amount].add(party.code)
        self.by_amount[sum(party.debts.values(), Decimal(0))].add(party.code)
        return [phrase for phrase in phrases if not "".join(phrase).isdigit()]

    def _index(self, phrase: Words, hit: Hit) -> None:
        joined = "".join(phrase)
        # Banks drop the dashes of a number or a code.
        run_together = hit.sign == Sign.CODE or any(char.isdigit() for char in joined)
        for spelling in {phrase, (joined,) if run_together else phrase} if joined else ():
            self._phrases[spelling].append(hit._replace(weak=_proves_nothing(spelling, hit.sign)))


def _proves_nothing(phrase: Words, sign: Sign) -> bool:
    joined = "".join(phrase)
    if not joined.isdigit():
        # A person chose a payer's words, however ordinary they are.
        is_chosen = sign == Sign.PAYER and len(phrase) > 1
        return not is_chosen and bool(TOO_SHORT.fullmatch(joined) or joined in COMMON or FILLER.issuperset(phrase))
    if sign in (Sign.DOCUMENT, Sign.CODE):
        return len(phrase) == 1 or len(joined) < LEAST_DIGITS
    return len(phrase) < 3 and len(joined) < LEAST_DIGITS
