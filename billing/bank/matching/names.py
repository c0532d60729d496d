"""Which agents some words resemble, when they name none exactly."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from billing.bank.matching.vocabulary import FILLER
from billing.bank.matching.words import Text, Words, is_telling

LEAST_CUT_SHORT = 4
LEAST_MISSPELT = 5


@dataclass
class _Branch:
    """The names that begin with the same words."""

    agents: set[str] = field(default_factory=set)
    # Those whose name ends here.
    ending: set[str] = field(default_factory=set)
    next: "dict[str, _Branch]" = field(default_factory=dict)


class Names:
    def __init__(self, names: Iterable[tuple[Words, str]]) -> None:
        self._root, self._by_word, self._sorted = _Branch(), defaultdict[str, set[str]](set), list[tuple[str, str]]()
        for words, agent in names:
            self._sorted.append((" ".join(words), agent))
            branch = self._root
            for word in words:
                branch = branch.next.setdefault(word, _Branch())
                branch.agents.add(agent)
                if is_telling(word):
                    self._by_word[word].add(agent)
            branch.ending.add(agent)
        self._sorted.sort()
        self._vocabulary = sorted(self._by_word)
        self.resembled_by = cache(self._resembled_by)
        self._first = cache(self._first_steps)

    def continuing(self, words: Words) -> Iterator[tuple[str, str]]:
        """Each agent with a longer name or code that starts so, and the rest of it."""
        text = " ".join(words)
        for at in range(bisect_left(self._sorted, (text, "")), len(self._sorted)):
            name, agent = self._sorted[at]
            if not name.startswith(text):
                return
            if name != text:
                yield agent, name[len(text) :]

    def begun_at(self, text: Text, start: int) -> tuple[int, list[set[str]]]:
        """How far the words follow some names from their start, allowing for cuts and slips, and whose those are."""
        end, branches, further = start, list[_Branch](), self._first(text.words[start])
        while further:
            end, branches = end + 1, further
            further = [step for each in branches for step in _steps(each, text.words[end])]
            stray_letter = not further and len(text.words[end]) == 1
            is_closed = text.legal_form_at(end) or (stray_letter and text.legal_form_at(end + 1))
            if is_closed and any(branch.ending for branch in branches):
                return end, [branch.ending for branch in branches]
        return end, [branch.agents for branch in branches]

    def _first_steps(self, word: str) -> list[_Branch]:
        return _steps(self._root, word) if word in self._root.next or is_telling(word) else []

    def _resembled_by(self, word: str) -> frozenset[str]:
        """The agents with this word in a name: as it is or, failing that, cut short or with one letter amiss."""
        if word in self._by_word or not is_telling(word):
            return frozenset(self._by_word.get(word, ()))
        cut = [other for other in self._vocabulary if other.startswith(word)] if len(word) >= LEAST_CUT_SHORT else []
        near = _one_slip_from(word, self._vocabulary) if len(word) >= LEAST_MISSPELT else []
        return frozenset(agent for other in (*cut, *near) for agent in self._by_word[other])


def _steps(branch: _Branch, word: str) -> list[_Branch]:
    if word in branch.next:
        return [branch.next[word]]
    if not (word.isalpha() and branch.next):
        return []
    near = _one_slip_from(word, list(branch.next)) if len(word) > 2 and word not in FILLER else []
    return [step for other, step in branch.next.items() if other.startswith(word) or other in near]


def _one_slip_from(word: str, others: Sequence[str]) -> list[str]:
    return [found[0] for found in process.extract(word, others, scorer=OSA.distance, score_cutoff=1, limit=None)]
