"""Which registered code a cell or a header names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from settlement.files.numbers import NATIVE
from settlement.register.columns import quoted
from settlement.register.spelling import fold


class Codes:
    """The codes in order. Readings carry a code's number, which is far smaller and faster than its text."""

    def __init__(self, codes: Iterable[str]) -> None:
        self.codes = sorted(codes)
        self.numbers = {code: number for number, code in enumerate(self.codes)}
        self._alike = defaultdict[str, list[int]](list)
        for code, number in self.numbers.items():
            for spelling in {fold(code), as_a_number(code)} - {""}:
                self._alike[spelling].append(number)

    def find(self, text: str) -> int | None:
        """Exactly; or else the only one that differs in case or accents, or that a spreadsheet made this number of."""
        if text in self.numbers:
            return self.numbers[text]
        code = unicodedata.normalize("NFC", " ".join(text.removeprefix(NATIVE).split()))
        # A workbook's number 1.1 may have been typed as 1.10.
        if code in self.numbers and not text.startswith(NATIVE):
            return self.numbers[code]
        alike = self._alike.get(fold(code)) or self._alike.get(re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", code), [])
        return alike[0] if len(alike) == 1 else None

    def doubt(self, text: str) -> str | None:
        """The cause against a workbook's number that several codes would give."""
        number = text.removeprefix(NATIVE)
        if number == text or len(alike := self._alike.get(number, [])) < 2:
            return None
        cause = _("the number %(value)s could be any of %(codes)s; format the column as text, and enter it again")
        return cause % {"value": quoted(number), "codes": ", ".join(quoted(self.codes[each]) for each in alike)}


def as_a_number(code: str) -> str:
    """What a spreadsheet leaves of `007` or `1.10`; nothing for a code that is no number."""
    found = re.fullmatch(r"0*([0-9]+)(?:\.([0-9]*?)0*)?", code)
    return f"{found[1]}.{found[2] or ''}".rstrip(".") if found else ""
