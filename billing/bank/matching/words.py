"""A line's fields as words, with what stood between them."""

import re
from collections.abc import Sequence

from billing.bank.matching.vocabulary import COMMON, FILLER, LEGAL_FORMS, SMALL
from settlement.register.spelling import fold

Words = tuple[str, ...]

WORD = re.compile(r"([^\W_]+)")
RUN_TOGETHER = re.compile(r"(?<=\d)(?=dv)|(?<=\bru[ct])(?=\d)")
# What may stand between two words of one name.
WITHIN_A_NAME = frozenset({" ", "-", ".", ". ", ", ", ",", " & "})
FORM_STARTS = frozenset(form[0] for form in LEGAL_FORMS)
# Where banks commonly cut a whole field, and a name that they then print within one.
FIELD_WIDTHS = frozenset({25, 30, 32, 35, 40, 50, 60, 64, 65, 70, 80, 100, 140})
NAME_WIDTHS = FIELD_WIDTHS | {16, 20, 22}


class Text:
    """An empty word stands where a field ends."""

    def __init__(self, fields: Sequence[str]) -> None:
        # Each one folded, and whether it may have been cut.
        self.fields = [(fold(field), len(field) in FIELD_WIDTHS) for field in fields if field]
        words: list[str] = []
        # What stands before each word.
        self.gaps: list[str] = []
        self.cut_ends: set[int] = set()
        for folded, cut in self.fields:
            pieces = WORD.split(RUN_TOGETHER.sub(" ", folded))
            words += [*pieces[1::2], ""]
            self.gaps += pieces[::2]
            if cut:
                self.cut_ends.add(len(words) - 1)
        self.words: Words = tuple(words)

    def written(self, start: int, end: int) -> str:
        return self.words[start] + "".join(self.gaps[at] + self.words[at] for at in range(start + 1, end))

    def runs_on(self, at: int) -> bool:
        """Whether this word and the one before may be of one name."""
        return at > 0 and bool(self.words[at] and self.words[at - 1]) and self.gaps[at] in WITHIN_A_NAME

    def before(self, start: int) -> str:
        """The nearest word that runs on to this one, past `de` and its like."""
        while self.runs_on(start):
            if self.words[start := start - 1] not in SMALL:
                return self.words[start]
        return ""

    def after(self, end: int) -> str:
        while self.runs_on(end) and not self.legal_form_at(end):
            if self.words[end] not in SMALL:
                return self.words[end]
            end += 1
        return ""

    def legal_form_at(self, at: int) -> bool:
        words = self.words
        return words[at] in FORM_STARTS and any(words[at : at + len(form)] == form for form in LEGAL_FORMS)

    def is_in_a_figure(self, at: int) -> bool:
        """Whether this word and the one before are parts of one date, amount or number."""
        return at > 0 and self.words[at - 1].isdigit() and self.words[at].isdigit() and self.gaps[at] in "/-.,"


def words_of(text: str) -> Words:
    return tuple(WORD.findall(RUN_TOGETHER.sub(" ", fold(text))))


def without_legal_form(words: Words) -> Words:
    form = next((form for form in LEGAL_FORMS if len(words) > len(form) and words[-len(form) :] == form), None)
    return words[: -len(form)] if form else words


def is_telling(word: str) -> bool:
    return len(word) >= 3 and word.isalpha() and word not in FILLER and word not in COMMON and word not in FORM_STARTS
