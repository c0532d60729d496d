"""The types that a table's column can have. Each reads a cell's text, or says what is wrong with it."""

import re
import unicodedata
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Generic, TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from tariffs.calendar import FIRST_YEAR, LAST_YEAR, HalfYear, Month
from tariffs.money import plain
from tariffs.refusal import Refusal

T = TypeVar("T")
Option = TypeVar("Option", bound=StrEnum)

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"


class BadValue(ValueError):
    """Its message is the cause, for the user."""


def quoted(text: str) -> str:
    """A cell's text, made short and harmless enough to print."""
    shown = "".join(char if char.isprintable() else "�" for char in text[:60])
    return f"«{shown}…»" if len(text) > 60 else f"«{shown}»"


@dataclass(frozen=True)
class Column(Generic[T]):
    """`label` is a message for gettext. `header` is needed only where it cannot be the field's name."""

    label: str
    _keywords: KW_ONLY
    header: str | None = None

    def parse(self, text: str) -> T:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Text(Column[str]):
    longest: int = 300

    def parse(self, text: str) -> str:
        text = unicodedata.normalize("NFC", " ".join(text.split()))
        if len(text) > self.longest:
            raise BadValue(_("the text is longer than %(most)d characters") % {"most": self.longest})
        if any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
            raise BadValue(_("%(value)s holds a control character") % {"value": quoted(text)})
        return text


@dataclass(frozen=True, kw_only=True)
class Code(Text):
    longest: int = 64

    def parse(self, text: str) -> str:
        # Otherwise two codes that look the same would be two agents, or two payments.
        if any(unicodedata.category(char) == "Cf" for char in text):
            raise BadValue(_("%(value)s holds an invisible character") % {"value": quoted(text)})
        return super().parse(text)


@dataclass(frozen=True, kw_only=True)
class Reference(Code):
    """The code of a row of another table."""

    table: str


@dataclass(frozen=True, kw_only=True)
class ChargeCode(Code):
    """One of the regime's charges, which a file may also call by its Spanish name. Its row checks that it is one."""


@dataclass(frozen=True, kw_only=True)
class Email(Text):
    """One address, or several with semicolons or commas between them."""

    def parse(self, text: str) -> str:
        addresses = [address for address in re.split(r"[;,\s]+", super().parse(text)) if address]
        for address in addresses or [text]:
            try:
                validate_email(address)
            except ValidationError:
                raise BadValue(_("%(value)s is not an e-mail address") % {"value": quoted(address)}) from None
        return ", ".join(addresses)


@dataclass(frozen=True, kw_only=True)
class Number(Column[Decimal]):
    least: int | None = 0
    most: int = 10**12
    nonzero: bool = False
    places: int | None = None
    # Its entry in `settlement.files.units.UNITS`, where the last word of its header is not one.
    units: str | None = None

    def parse(self, text: str) -> Decimal:
        if len(text) > 40 or not re.fullmatch(NUMBER, text):
            raise BadValue(_("%(value)s is not a number") % {"value": quoted(text)})
        value = Decimal(plain(Decimal(text) + 0))
        least = -self.most if self.least is None else self.least
        if value < 0 and least == 0:
            raise BadValue(_("%(value)s cannot be negative") % {"value": quoted(text)})
        if not least <= value <= self.most:
            raise BadValue(
                _("%(value)s is not between %(least)d and %(most)d")
                % {"value": quoted(text), "least": least, "most": self.most}
            )
        if self.nonzero and not value:
            raise BadValue(_("it cannot be zero"))
        if self.places is None:
            return value
        if value != round(value, self.places):
            raise BadValue(
                _("%(value)s has more than %(places)d decimals") % {"value": quoted(text), "places": self.places}
            )
        return round(value, self.places)


@dataclass(frozen=True, kw_only=True)
class Money(Number):
    places: int | None = 2


@dataclass(frozen=True, kw_only=True)
class Power(Number):
    """MW. The ceiling is far above any one plant, line or load of a national grid."""

    most: int = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Whole(Column[int]):
    least: int = 0
    most: int = 1_000_000

    def parse(self, text: str) -> int:
        value = Number(self.label, least=self.least, most=self.most).parse(text)
        if value != int(value):
            raise BadValue(_("%(value)s is not a whole number") % {"value": quoted(text)})
        return int(value)


@dataclass(frozen=True, kw_only=True)
class Year(Whole):
    least: int = FIRST_YEAR
    most: int = LAST_YEAR


@dataclass(frozen=True, kw_only=True)
class Wholes(Column[tuple[int, ...]]):
    """A list such as `6 7 9`, `6,7,9` or `1-4`."""

    most: int = 1000

    def parse(self, text: str) -> tuple[int, ...]:
        each = Whole(self.label, most=self.most)
        values: set[int] = set()
        for part in re.split(r"[;,\s]+", text):
            first, _dash, last = part.partition("-")
            if not (span := range(each.parse(first), each.parse(last or first) + 1)):
                raise BadValue(_("%(value)s ends before it starts") % {"value": quoted(part)})
            values.update(span)
        return tuple(sorted(values))


@dataclass(frozen=True, kw_only=True)
class Day(Column[date]):
    def parse(self, text: str) -> date:
        try:
            if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text) and FIRST_YEAR <= int(text[:4]) <= LAST_YEAR:
                return date.fromisoformat(text)
        except ValueError:
            pass
        raise BadValue(_("%(value)s is not a date like 2024-07-31") % {"value": quoted(text)})


@dataclass(frozen=True, kw_only=True)
class DayOrMonth(Day):
    """A month stands for its first day."""

    def parse(self, text: str) -> date:
        return super().parse(f"{text}-01" if re.fullmatch(r"[0-9]{4}-[0-9]{2}", text) else text)


@dataclass(frozen=True, kw_only=True)
class CalendarMonth(Column[Month]):
    def parse(self, text: str) -> Month:
        try:
            if FIRST_YEAR <= Month(text).year <= LAST_YEAR:
                return Month(text)
        except ValueError:
            pass
        raise BadValue(_("%(value)s is not a month like 2024-07") % {"value": quoted(text)})


@dataclass(frozen=True, kw_only=True)
class CalendarHalf(Column[HalfYear]):
    def parse(self, text: str) -> HalfYear:
        try:
            if FIRST_YEAR <= HalfYear(text).months[0].year <= LAST_YEAR:
                return HalfYear(text)
        except ValueError:
            pass
        raise BadValue(_("%(value)s is not a half-year like 2025-2") % {"value": quoted(text)})


@dataclass(frozen=True, kw_only=True)
class Choice(Column[Option]):
    options: type[Option]

    def parse(self, text: str) -> Option:
        try:
            return self.options(text.lower())
        except ValueError:
            raise BadValue(
                _("%(value)s is not one of: %(options)s") % {"value": quoted(text), "options": ", ".join(self.options)}
            ) from None


@dataclass(frozen=True, kw_only=True)
class YesNo(Column[bool]):
    def parse(self, text: str) -> bool:
        answers = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
        if text.lower() not in answers:
            raise BadValue(_("%(value)s is not yes or no") % {"value": quoted(text)})
        return answers[text.lower()]


def required_text(text: str, what: str, *, longest: int = Text.longest) -> str:
    """Text that came from an option or a form, held to the same rules as a cell."""
    try:
        if cleaned := Text(what, longest=longest).parse(text):
            return cleaned
        raise BadValue(_("it cannot be empty"))
    except BadValue as bad:
        raise Refusal(f"{what[0].upper()}{what[1:]}: {bad}.") from None
