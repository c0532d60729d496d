"""A wrong certain match is the worst result, so whatever leaves a question makes it only likely."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from billing.bank.matching.directory import Directory, Hit, Sign
from billing.bank.matching.documents import named_documents
from billing.bank.matching.words import FILLER, Words, is_telling, legal_form_at, words_of
from tariffs.money import total
from tariffs.refusal import listing

MOST_NAMED = 3
# Whoever shows one of these shows no other agent by accident.
PROOFS = (Sign.DOCUMENT, Sign.TAX_ID)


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
    return _Line(directory, texts, amount).match()


class _Line:
    def __init__(self, directory: Directory, texts: Sequence[str], amount: Decimal) -> None:
        self.directory, self.amount = directory, amount
        # An empty word stands where a field ends.
        self.words: Words = tuple(word for text in texts if text for word in (*words_of(text), ""))
        self.hits = [*(hit for text in texts for hit in self._documents(text)), *directory.hits(self.words)]
        explained = {at for hit in self.hits if not hit.weak for at in range(hit.start, hit.end)}
        self.rest = [word for at, word in enumerate(self.words) if at not in explained and is_telling(word)]

    def match(self) -> Match | None:
        strong = [hit for hit in self.hits if not hit.weak]
        if not strong:
            return self._guess()
        signs = Counter(agent for agent, _sign in {(hit.agent, hit.sign) for hit in strong})
        agent = max(sorted(signs), key=lambda agent: (signs[agent], self._fits(agent)))
        own = [hit for hit in strong if hit.agent == agent]
        found = Match(grade=Grade.CERTAIN, agent=agent, invoices=self._invoices(agent), reasons=_reasons(own))
        if others := sorted(set(signs) - {agent}) or self._also_meant(agent, own):
            return found.in_doubt(_("It could also be of %(agents)s.") % {"agents": listing(others, MOST_NAMED)})
        question = self._question(agent, own)
        return found.in_doubt(question) if question else found

    def _documents(self, text: str) -> Iterator[Hit]:
        for named in named_documents(text):
            for number in (named.number, named.digits):
                if agent := self.directory.owners.get(number):
                    fits = self.directory.parties[agent].debts[number] == self.amount
                    yield Hit(agent, Sign.DOCUMENT, number, weak=not (named.is_whole or fits))

    def _invoices(self, agent: str) -> tuple[str, ...]:
        """A bare number is left out, unless it followed a word for an invoice."""
        named = (hit for hit in self.hits if hit.agent == agent and hit.sign == Sign.DOCUMENT)
        return tuple(dict.fromkeys(hit.text for hit in named if not (hit.weak and hit.end)))

    def _fits(self, agent: str) -> bool:
        """Whether the amount is one of its open debts, all of them, or those that the line names."""
        named = total(self.directory.parties[agent].debts[number] for number in self._invoices(agent))
        return agent in self.directory.by_amount.get(self.amount, ()) or named == self.amount

    def _also_meant(self, agent: str, own: Sequence[Hit]) -> list[str]:
        directory = self.directory
        others = {hit.agent for hit in self.hits if hit.sign == Sign.DOCUMENT and not hit.end}
        for word in self.rest:
            if agent not in (resembled := directory.resembled_by(word)):
                others |= resembled
        if not any(hit.sign in PROOFS for hit in own):
            continued = (
                set()
                if legal_form_at(self.words, hit.end)
                else set(directory.continued_by(self.words[hit.start : hit.end]))
                for hit in own
            )
            others |= set.intersection(*continued)
        if not self._fits(agent):
            exact = directory.by_amount.get(self.amount, set())
            only_numbers = all(hit.sign == Sign.DOCUMENT for hit in own)
            words = {word for word in directory.words_of[agent] if is_telling(word)}
            others |= {other for other in exact if only_numbers or words & directory.words_of[other]}
        return sorted(others - {agent})

    def _question(self, agent: str, own: Sequence[Hit]) -> str | None:
        debts = self.directory.parties[agent].debts
        if all(hit.sign == Sign.DOCUMENT for hit in own):
            resembles = any(agent in self.directory.resembled_by(word) for word in self.rest)
            if not resembles and not any(debts[hit.text] for hit in own):
                return _("What it names is already paid.")
            if not resembles and self.amount > 2 * total(debts.values()):
                return _("It is far more than the agent owes.")
        elif (
            not any(hit.sign in PROOFS for hit in own) and not self._fits(agent) and all(map(self._in_longer_name, own))
        ):
            return _("That may be only a part of another company's name.")
        return None

    def _in_longer_name(self, hit: Hit) -> bool:
        """`ACERO` in `ACERO Y TECHOS, S.A.`, or in `FERRETERIA ACERO, S.A.`."""
        words, known = self.words, self.directory.words_of[hit.agent]
        end = next((at for at in range(hit.end, len(words)) if not words[at] or legal_form_at(words, at)), len(words))
        if not legal_form_at(words, end):
            return False
        before = [word for word in words[max(hit.start - 1, 0) : hit.start] if hit.sign == Sign.CODE]
        return any(word.isalpha() and word not in FILLER | known for word in (*before, *words[hit.end : end]))

    def _guess(self) -> Match | None:
        directory, scores = self.directory, Counter[str]()
        for word in self.rest:
            for agent in (resembled := directory.resembled_by(word)):
                scores[agent] += 100 // len(resembled)
        for hit in self.hits:
            scores[hit.agent] += 50
        exact = directory.by_amount.get(self.amount, set())
        for agent in exact:
            scores[agent] += 75 if agent in scores else 60 // len(exact)
        best = scores.most_common(2)
        if not best or best[0][1] < 50 or (len(best) == 2 and best[0][1] == best[1][1]):
            return None
        agent, reasons = best[0][0], list(_reasons([hit for hit in self.hits if hit.agent == best[0][0]]))
        if any(agent in directory.resembled_by(word) for word in self.rest):
            reasons.append(_("Its text resembles the name %(name)s.") % {"name": directory.parties[agent].name})
        if agent in exact:
            reasons.append(_("Its amount is just what the agent owes."))
        fitting = [number for number, amount in directory.parties[agent].debts.items() if amount == self.amount]
        invoices = self._invoices(agent) or tuple(fitting[:1])
        return Match(grade=Grade.LIKELY, agent=agent, invoices=invoices, reasons=tuple(reasons))


def _reasons(hits: Sequence[Hit]) -> tuple[str, ...]:
    texts = {
        Sign.DOCUMENT: _("It names %(text)s."),
        Sign.TAX_ID: _("It has the tax id %(text)s."),
        Sign.PAYER: _("It comes from the known payer %(text)s."),
        Sign.NAME: _("It has the name %(text)s."),
        Sign.CODE: _("It has the code %(text)s."),
    }
    weak = _("It has %(text)s, which could mean something else.")
    return tuple(dict.fromkeys((weak if hit.weak else texts[hit.sign]) % {"text": hit.text} for hit in hits))
