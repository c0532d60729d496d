"""The other agents that a line may be of, although it names one."""

from collections.abc import Iterator, Sequence

from rapidfuzz.distance import OSA

from billing.bank.matching.directory import Hit, Sign
from billing.bank.matching.signs import Signs
from billing.bank.matching.vocabulary import FILLER
from billing.bank.matching.words import NAME_WIDTHS, is_telling, without_legal_form, words_of

# A word that more agents share does not outweigh a name.
MOST_SHARING = 3


def rivals(signs: Signs, agent: str, own: Sequence[Hit]) -> list[str]:
    others = {hit.agent for hit in (*signs.strong, *signs.cut)}
    others.update(_resembled(signs, agent, own))
    if not any(hit.sign in (Sign.DOCUMENT, Sign.TAX_ID) for hit in own):
        others |= set.intersection(*(set(_cut_from(signs, hit)) for hit in own))
    if agent not in signs.owing:
        others.update(_one_slip_away(signs, own))
    return sorted(others - {agent})


def _resembled(signs: Signs, agent: str, own: Sequence[Hit]) -> Iterator[str]:
    """Those whose name is there too, but cut short, misspelt or in part."""
    names, text, only_documents = signs.directory.names, signs.text, all(hit.sign == Sign.DOCUMENT for hit in own)
    for word in signs.rest:
        if agent not in (alike := names.resembled_by(word)) and (only_documents or len(alike) <= MOST_SHARING):
            yield from alike
    reached = 0
    for start, word in enumerate(text.words):
        if not word or start < reached:
            continue
        end, groups = names.begun_at(text, start)
        if end - start < 2 or FILLER.issuperset(text.words[start:end]):
            continue
        reached = end
        is_own = any(hit.start <= start and end <= hit.end for hit in own)
        if not is_own and not any(agent in group for group in groups):
            yield from (other for group in groups for other in group)


def _cut_from(signs: Signs, hit: Hit) -> Iterator[str]:
    """Those with a longer name, which a bank may have cut down to this."""
    text = signs.text
    if text.legal_form_at(hit.end) or signs.owing == {hit.agent}:
        return
    length, is_whole = len(text.written(hit.start, hit.end)), signs.is_as_registered(hit)
    for other, rest in signs.directory.names.continuing(text.words[hit.start : hit.end]):
        at_a_width = length in NAME_WIDTHS or (rest.startswith(" ") and length + 1 in NAME_WIDTHS)
        # Numbered names are all alike, so only a cut field or the amount raises the question.
        seems_cut = not rest.isdigit() and (at_a_width or not is_whole)
        if seems_cut or hit.end in text.cut_ends or signs.owing == {other}:
            yield other


def _one_slip_away(signs: Signs, own: Sequence[Hit]) -> Iterator[str]:
    """Whoever alone owes this amount, if one wrong key would turn its number or name into the only sign."""
    if len({hit.text for hit in own}) > 1:
        return
    for other, number in signs.debts_of_this_amount():
        if own[0].sign == Sign.DOCUMENT:
            meant, written = number, own[0].text
        else:
            both = (signs.directory.parties[other].name, own[0].text)
            meant, written = (" ".join(filter(is_telling, without_legal_form(words_of(each)))) for each in both)
        if OSA.distance(meant, written) == 1:
            yield other
