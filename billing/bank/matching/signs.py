"""What in a line names an agent, and how far each sign can be trusted where it stands."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from billing.bank.matching.directory import Directory, Hit, Sign
from billing.bank.matching.documents import Named, named_documents
from billing.bank.matching.vocabulary import FILLER, LABELS, MONTHS, NUMERALS, OF_BANKS, OTHER_BODIES
from billing.bank.matching.words import Text, is_telling
from settlement.register.spelling import fold

# Between a name and a legal form, so many words may still be of one longer name.
MOST_ADDED = 3


class Signs:
    def __init__(self, directory: Directory, fields: Sequence[str], amount: Decimal) -> None:
        self.directory, self.amount, self.text = directory, amount, Text(fields)
        # The agents that owe just this amount.
        self.owing = directory.by_amount.get(amount, set())
        found = list(directory.hits(self.text.words))
        found = [hit for hit in found if not any(self._is_part_of(hit, other) for other in found)]
        self._named_words = {at for hit in found if not hit.weak for at in range(hit.start, hit.end)}
        # Documents that may well be meant, but whose number may have lost its end.
        self.cut: list[Hit] = []
        self.hits = [*self._documents(found), *(hit._replace(weak=self._is_weak(hit)) for hit in found)]
        self.strong = [hit for hit in self.hits if not hit.weak]
        explained = {at for hit in self.strong for at in range(hit.start, hit.end)}
        self.rest = [word for at, word in enumerate(self.text.words) if at not in explained and is_telling(word)]

    def debts_of_this_amount(self) -> Iterator[tuple[str, str]]:
        """With their agent, if only one owes it: a common amount tells nothing."""
        for agent in self.owing if len(self.owing) == 1 else ():
            debts = self.directory.parties[agent].debts
            yield from ((agent, number) for number, owed in debts.items() if owed == self.amount)

    def is_as_registered(self, hit: Hit) -> bool:
        """Nothing of it is missing, not even a legal form or a code's dash."""
        if hit.sign == Sign.CODE:
            return hit.end - hit.start == 1 or self.text.written(hit.start, hit.end) == fold(hit.text)
        return not hit.has_form or self.text.legal_form_at(hit.end)

    def _is_part_of(self, hit: Hit, other: Hit) -> bool:
        """`HIDRO SUR` is, in `HIDRO SUR 2`. It is not in `HIDRO SUR 2/8/2024`, where both stand."""
        if not (other.start <= hit.start and hit.end <= other.end and hit.end - hit.start < other.end - other.start):
            return False
        text = self.text
        if hit.start > other.start or hit.sign != Sign.NAME or text.legal_form_at(other.end):
            return True
        added, then = text.words[hit.end : other.end], text.words[other.end]
        goes_on = text.is_in_a_figure(other.end) or (text.runs_on(other.end) and (then == "de" or then in MONTHS))
        may_be_a_remark = all(word in FILLER or word.isdigit() for word in added)
        return text.runs_on(hit.end) and not (may_be_a_remark and goes_on)

    def _documents(self, found: Sequence[Hit]) -> Iterator[Hit]:
        old = [self.text.words[hit.end - 1] for hit in found if hit.sign == Sign.DOCUMENT and not hit.text.isdigit()]
        for folded, full_width in self.text.fields:
            for named in named_documents(folded):
                for number in (named.number, named.digits):
                    if not (agent := self.directory.owners.get(number)):
                        continue
                    hit = Hit(agent, Sign.DOCUMENT, number)
                    if self.owing == {agent} and self.directory.parties[agent].debts[number] == self.amount:
                        yield hit
                    elif self._may_be_cut(named, full_width):
                        self.cut.append(hit)
                        yield hit._replace(weak=True)
                    elif not any(last.lstrip("abcdefghijklmnopqrstuvwxyz") == named.digits for last in old):
                        yield hit._replace(weak=named.may_be_a_date)

    def _may_be_cut(self, named: Named, full_width: bool) -> bool:
        if not named.is_last:
            return False
        if any(named.may_be_cut_from(number) for _agent, number in self.debts_of_this_amount()):
            return True
        # The first of the numbers that would be left so. Numbers have no gaps, so if it does not exist, none does.
        series, _dash, counter = named.number.partition("-")
        lost = len(counter) - len(named.digits) if named.digits.startswith("000") else int(full_width)
        return lost > 0 and f"{series}-{int(counter) * 10**lost:0{len(counter)}}" in self.directory.owners

    def _is_weak(self, hit: Hit) -> bool:
        text = self.text
        words = text.words[hit.start : hit.end]
        if "".join(words).isdigit():
            labelled = hit.start > 0 and text.words[hit.start - 1] in LABELS and hit.sign != Sign.DOCUMENT
            # Up to two digits after a tax id are its check digits.
            longer = text.is_in_a_figure(hit.end) and (hit.sign != Sign.TAX_ID or len(text.words[hit.end]) > 2)
            dashed = (text.is_in_a_figure(hit.start) and text.gaps[hit.start] != "/") or (
                longer and text.gaps[hit.end] != "/"
            )
            return dashed or (hit.weak and not labelled)
        if hit.weak:
            return not (hit.sign == Sign.NAME and len(words) > 1 and text.legal_form_at(hit.end))
        return hit.sign != Sign.DOCUMENT and self._is_in_longer_name(hit)

    def _is_in_longer_name(self, hit: Hit) -> bool:
        """`ACERO` in `FERRETERIA ACERO`, or `ACERO SUR` in `ACERO SUR Y TECHOS, S.A.`."""
        text = self.text
        words, before, after = text.words[hit.start : hit.end], text.before(hit.start), text.after(hit.end)
        if hit.sign == Sign.CODE and not "".join(words).isalpha() and self.is_as_registered(hit):
            return False
        if before in OTHER_BODIES or after in NUMERALS or self._reaches_a_legal_form(hit.end):
            return True
        if len(words) > 1 and (hit.sign != Sign.CODE or self.is_as_registered(hit)):
            return False
        # One word may be anybody's, so only a bank's wording or another sign may stand beside it.
        beside = [(hit.start - 1, before), (hit.end, after)]
        return any(len(w) > 2 and w.isalpha() and w not in FILLER and at not in self._named_words for at, w in beside)

    def _reaches_a_legal_form(self, end: int) -> bool:
        text = self.text
        for at in range(end, end + MOST_ADDED + 1):
            if not text.runs_on(at) or text.words[at] in OF_BANKS or at in self._named_words:
                return False
            if text.legal_form_at(at):
                return at > end
        return False
