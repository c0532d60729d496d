"""A wrong certain match is the worst result, so whatever leaves a question makes it only likely."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.bank.matching.directory import Directory, Hit, Sign
from billing.bank.matching.rivals import rivals
from billing.bank.matching.signs import Signs
from tariffs.refusal import listing

MOST_NAMED = 3
REASONS = {
    Sign.DOCUMENT: gettext_noop("It names %(text)s."),
    Sign.TAX_ID: gettext_noop("It has the tax id %(text)s."),
    Sign.PAYER: gettext_noop("It comes from the known payer %(text)s."),
    Sign.NAME: gettext_noop("It has the name %(text)s."),
    Sign.CODE: gettext_noop("It has the code %(text)s."),
}
WEAK_REASON = gettext_noop("It has %(text)s, which could mean something else.")


class Grade(StrEnum):
    CERTAIN = "certain"
    LIKELY = "likely"


@dataclass(frozen=True, kw_only=True)
class Match:
    grade: Grade
    agent: str
    invoices: tuple[str, ...] = ()
    # Sentences that say why.
    reasons: tuple[str, ...]

    def in_doubt(self, reason: str) -> "Match":
        return replace(self, grade=Grade.LIKELY, reasons=(*self.reasons, reason))


def match(directory: Directory, texts: Sequence[str], amount: Decimal) -> Match | None:
    """`texts` are a line's fields. A bank may have cut each of them short."""
    signs = Signs(directory, texts, amount)
    if not signs.strong:
        return _guess(signs)
    kinds = Counter(agent for agent, _sign in {(hit.agent, hit.sign) for hit in signs.strong})
    agent = max(sorted(kinds), key=lambda agent: (kinds[agent], agent in signs.owing))
    own = [hit for hit in signs.strong if hit.agent == agent]
    found = Match(grade=Grade.CERTAIN, agent=agent, invoices=_invoices(own), reasons=_reasons(own))
    if others := rivals(signs, agent, own):
        return found.in_doubt(_("It could also be of %(agents)s.") % {"agents": listing(others, MOST_NAMED)})
    if _may_be_a_strangers_invoice(signs, agent, own):
        return found.in_doubt(_("What it names is already paid."))
    return found


def _invoices(hits: Sequence[Hit]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(hit.text for hit in hits if hit.sign == Sign.DOCUMENT))


def _may_be_a_strangers_invoice(signs: Signs, agent: str, own: Sequence[Hit]) -> bool:
    """Only the short number of a paid invoice, beside a name that is not the agent's."""
    debts, words = signs.directory.parties[agent].debts, signs.text.words
    if not signs.rest or any(hit.sign != Sign.DOCUMENT or hit.end or debts[hit.text] for hit in own):
        return False
    in_full = any(word.endswith(hit.text.rpartition("-")[2]) for hit in own for word in words)
    return not in_full and not any(agent in signs.directory.names.resembled_by(word) for word in signs.rest)


def _guess(signs: Signs) -> Match | None:
    """The best by points: for each word of its name, each weak sign, and the amount."""
    directory, scores = signs.directory, Counter[str]()
    for word in signs.rest:
        for agent in (alike := directory.names.resembled_by(word)):
            scores[agent] += 100 // len(alike)
    resembled = set(scores)
    for hit in signs.hits:
        scores[hit.agent] += 50
    for agent in signs.owing:
        scores[agent] += 75 if agent in scores else 60 // len(signs.owing)
    best = scores.most_common(2)
    if not best or best[0][1] < 50 or (len(best) == 2 and best[0][1] == best[1][1]):
        return None
    party = directory.parties[best[0][0]]
    own = [hit for hit in signs.hits if hit.agent == party.code]
    reasons = list(_reasons(own))
    if party.code in resembled:
        reasons.append(_("Its text resembles the name %(name)s.") % {"name": party.name.rstrip(".")})
    if party.code in signs.owing:
        reasons.append(_("Its amount is just what the agent owes."))
    fitting = [number for number, owed in party.debts.items() if owed == signs.amount]
    invoices = tuple(fitting[:1]) or _invoices([hit for hit in own if not hit.end])
    return Match(grade=Grade.LIKELY, agent=party.code, invoices=invoices, reasons=tuple(reasons))


def _reasons(hits: Sequence[Hit]) -> tuple[str, ...]:
    said = ((WEAK_REASON, hit.text) if hit.weak else (REASONS[hit.sign], hit.text.rstrip(".")) for hit in hits)
    return tuple(_(reason) % {"text": text} for reason, text in dict.fromkeys(said))
