"""A sheet's headers by what they say. Every table asks about them, and a meter file has thousands that name nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from settlement.files.vocabulary import bare, gist, is_header_word, names_in_use
from settlement.protocol.wording import Names


class HeaderLookup:
    """Its answers keep the order of the sheet."""

    def __init__(self, headers: Sequence[str]) -> None:
        self._headers = headers
        self._known = [at for at, header in enumerate(headers) if is_header_word(header)]
        self._by_bare, self._by_gist = defaultdict[str, list[int]](list), defaultdict[frozenset[str], list[int]](list)
        for at, header in enumerate(headers):
            self._by_bare[bare(header)].append(at)
            self._by_gist[gist(header)].append(at)

    def that_may_name(self, spellings: Iterable[str]) -> list[str]:
        """Those spelt so, and those that are a column of some table."""
        return self._at([*self._known, *(at for each in spellings for at in self._by_bare.get(each, ()))])

    def with_gist(self, gists: Iterable[frozenset[str]]) -> list[str]:
        return self._at(at for each in gists for at in self._by_gist.get(each, ()))

    def _at(self, places: Iterable[int]) -> list[str]:
        return [self._headers[at] for at in sorted(set(places))]


def lookup_of(headers: Sequence[str]) -> HeaderLookup:
    return _lookup_of(tuple(headers), names_in_use())


@lru_cache(maxsize=8)
def _lookup_of(headers: tuple[str, ...], _names: Names) -> HeaderLookup:
    """Which words are known depends on the regime's names."""
    return HeaderLookup(headers)
