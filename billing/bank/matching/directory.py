"""Every way of naming an agent, indexed by its words."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from billing.bank.matching.words import FILLER, Words, is_telling, without_legal_form, words_of

LEAST_DIGITS = 5
LEAST_CUT_SHORT = 4
LEAST_MISSPELT = 5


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


@dataclass(frozen=True)
class Hit:
    agent: str
    sign: Sign
    # What it matched, as the register has it.
    text: str
    # Too short or too common to prove anything.
    weak: bool = False
    start: int = 0
    end: int = 0


class Directory:
    def __init__(self, parties: Iterable[Party]) -> None:
        self.parties = {party.code: party for party in parties}
        self.owners = {debt: party.code for party in self.parties.values() for debt in party.debts}
        self.by_amount: defaultdict[Decimal, set[str]] = defaultdict(set)
        self.words_of: defaultdict[str, set[str]] = defaultdict(set)
        self._phrases: defaultdict[Words, list[Hit]] = defaultdict(list)
        self._by_word: defaultdict[str, set[str]] = defaultdict(set)
        for party in self.parties.values():
            self._add(party)
        self._starts = {phrase[:length] for phrase in self._phrases for length in range(1, len(phrase) + 1)}
        self._vocabulary = sorted(self._by_word)
        self._names = sorted(
            (" ".join(phrase), hit.agent)
            for phrase, hits in self._phrases.items()
            for hit in hits
            if hit.sign in (Sign.NAME, Sign.CODE, Sign.PAYER)
        )
        self.resembled_by = cache(self._resembled_by)

    def hits(self, words: Words) -> list[Hit]:
        """One that lies within a longer one is only a part of that."""
        found = []
        for start in range(len(words)):
            end = start + 1
            while end <= len(words) and words[start:end] in self._starts:
                for hit in self._phrases.get(words[start:end], ()):
                    found.append(Hit(hit.agent, hit.sign, hit.text, hit.weak, start, end))
                end += 1
        return [a for a in found if not any(_is_within(a, b) for b in found)]

    def continued_by(self, words: Words) -> Iterator[str]:
        """The agents with a longer name or code that starts so, which a bank may have cut down to this."""
        text = " ".join(words)
        for name, agent in self._names[bisect_left(self._names, (text, "")) :]:
            if not name.startswith(text):
                return
            if name != text:
                yield agent

    def _resembled_by(self, word: str) -> frozenset[str]:
        """The agents with this word in a name: as it is or, failing that, cut short or with one letter amiss."""
        if word in self._by_word or not is_telling(word):
            return frozenset(self._by_word.get(word, ()))
        alike = []
        for other in self._vocabulary[bisect_left(self._vocabulary, word) :] if len(word) >= LEAST_CUT_SHORT else ():
            if not other.startswith(word):
                break
            alike.append(other)
        if len(word) >= LEAST_MISSPELT:
            near = process.extract(word, self._vocabulary, scorer=OSA.distance, score_cutoff=1, limit=None)
            alike += (other for other, _distance, _index in near)
        return frozenset(agent for other in alike for agent in self._by_word[other])

    def _add(self, party: Party) -> None:
        plain_name, *short_names = re.split(r"[()]", party.name)
        named = [(Sign.CODE, party.code), (Sign.NAME, plain_name), *((Sign.CODE, each) for each in short_names[::2])]
        named += [(Sign.PAYER, payer) for payer in party.payers]
        for sign, text in named:
            self._index(phrase := without_legal_form(words_of(text)), party.code, sign, text.strip())
            self.words_of[party.code].update(phrase)
            for word in filter(is_telling, phrase):
                self._by_word[word].add(party.code)
        if party.tax_id:
            tax_id = re.split(r"(?i)\s*\bDV", party.tax_id)[0]
            self._index(words_of(tax_id), party.code, Sign.TAX_ID, party.tax_id)
        for debt, amount in party.debts.items():
            self._index(words_of(debt), party.code, Sign.DOCUMENT, debt)
            self.by_amount[amount].add(party.code)
        self.by_amount[sum(party.debts.values(), Decimal(0))].add(party.code)

    def _index(self, phrase: Words, agent: str, sign: Sign, text: str) -> None:
        joined = "".join(phrase)
        bare_number = joined.isdigit() and (sign in (Sign.DOCUMENT, Sign.CODE) or len(joined) < LEAST_DIGITS)
        weak = bare_number or len(joined) < 3 or all(word in FILLER for word in phrase)
        # Banks drop the dashes of a number.
        spellings = {phrase, (joined,)} if any(char.isdigit() for char in joined) else {phrase}
        for spelling in spellings if joined else ():
            self._phrases[spelling].append(Hit(agent, sign, text, weak))


def _is_within(hit: Hit, other: Hit) -> bool:
    return other.start <= hit.start and hit.end <= other.end and hit.end - hit.start < other.end - other.start
