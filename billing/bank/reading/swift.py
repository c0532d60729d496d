"""SWIFT MT940.

The `mt940` library gives the grammar of the fields. Its own reading of a file passes over a line that it cannot
split, and keeps one pair of balances for all of the statements, so the fields are walked here.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from django.utils.translation import gettext as _

from billing.bank.reading import values
from billing.bank.reading.swift_details import details_of
from billing.bank.statement import Statement, StatementLine
from settlement.files.dates import read_day
from settlement.files.options import Checking
from settlement.files.readers import Upload
from settlement.files.readers.faults import Unreadable
from settlement.register.columns import BadValue, quoted

TAG = re.compile(r":([0-9]{2}|NS)[A-Z]?:")
# What closes a message, and the blocks of the envelope around it.
ENVELOPE = re.compile(r"-\}|-\s*$|-XXX|\$\s*$|\{[1-5S]:|:940:")
# Some banks write the amount with a point.
POINTED = re.compile(r"^([0-9 ]{6,10}R?[DC][A-Z]?[0-9]+|[DC][0-9]{6}[A-Z]{3}[0-9]+)\.")


@dataclass
class Field:
    tag: str
    row: int
    lines: list[str]


def mt940_statements(upload: Upload, checking: Checking) -> list[Statement]:
    messages: list[list[Field]] = []
    for field in _fields(values.text_of(upload, checking.options.encoding)):
        if field.tag == "20" or not messages:
            messages.append([])
        messages[-1].append(field)
    if not messages:
        raise values.no_statement()
    return [statement for message in messages for statement in _statements(message)]


def _fields(text: str) -> Iterator[Field]:
    field = None
    for row, whole in enumerate(text.split("\n"), start=1):
        line = whole.strip("\x01\x02\x03")
        if ENVELOPE.match(line):
            yield from filter(None, [field])
            field, line = None, line.partition("{4:")[2]
        if tag := TAG.match(line):
            yield from filter(None, [field])
            field = Field(tag[1], row, [line[tag.end() :].removesuffix("-}")])
        elif field and line.strip():
            field.lines.append(line)
    yield from filter(None, [field])


def _statements(message: Sequence[Field]) -> Iterator[Statement]:
    """One for each opening balance."""
    number, opening, closed = None, None, False
    entries: list[tuple[Field, list[str]]] = []
    for field in message:
        with values.at_row(field.row):
            if field.tag == "25":
                # A bank's code may come before the number, and the currency after it.
                number = values.short(max(field.lines[0].split("/"), key=lambda part: sum(map(str.isdigit, part))))
            elif field.tag == "60" and not opening:
                opening, entries = _balance(field), []
            elif field.tag == "60":
                raise values.cut_short()
            elif field.tag in ("61", "62") and not opening:
                raise Unreadable(_("no opening balance (:60F:) comes before this line"), field.row)
            elif field.tag == "61":
                entries.append((field, []))
            elif field.tag == "86" and opening and entries:
                entries[-1][1].extend(field.lines)
            elif field.tag == "62" and opening:
                closing = _balance(field)
                yield Statement(
                    lines=[_line(*entry) for entry in entries],
                    number=number or None,
                    currency=values.one_currency([opening[2], closing[2]]),
                    opening=opening[0],
                    closing=closing[0],
                    closed_on=closing[1],
                )
                opening, closed = None, True
    if opening or not closed:
        raise values.cut_short()


@cache
def _grammars() -> dict[str, re.Pattern[str]]:
    from mt940 import tags

    # This variant of :61: takes a reference of any length.
    return {"60": tags.OpeningBalance().re, "61": tags.StatementGLS().re, "62": tags.ClosingBalance().re}


def _parts(field: Field) -> dict[str, str]:
    text = POINTED.sub(r"\1,", field.lines[0].strip()[: values.LONGEST_TEXT])
    found = _grammars()[field.tag].fullmatch(text)
    # Without the code that follows it, a line's amount could have been cut at a stray character.
    if not found or not found["amount"] or (field.tag == "61" and not (found["id"] or " ")[0].isupper()):
        cause = _("%(value)s is not a field :%(tag)s: of MT940")
        raise BadValue(cause % {"value": quoted(field.lines[0]), "tag": field.tag})
    return found.groupdict("")


def _day(parts: dict[str, str]) -> date:
    return read_day("20{year}-{month}-{day}".format_map(parts), None)


def _balance(field: Field) -> tuple[Decimal, date, str]:
    parts = _parts(field)
    amount = values.plain_amount(parts["amount"])
    return -amount if parts["status"].upper() == "D" else amount, _day(parts), parts["currency"]


def _line(field: Field, information: Sequence[str]) -> StatementLine:
    with values.at_row(field.row):
        parts = _parts(field)
        amount, mark, details = values.plain_amount(parts["amount"]), parts["status"].upper(), details_of(information)
        own = parts["customer_reference"].strip()
        return StatementLine(
            day=_entry_day(_day(parts), parts["entry_month"].strip(), parts["entry_day"].strip()),
            # RC undoes a credit, and so is money out.
            amount=-amount if mark in ("D", "RC") else amount,
            reference=values.first_reference(None if own == "EREF" else own, details.reference),
            description=values.clean(details.text, parts["extra_details"], *field.lines[1:]),
            payer=values.short(details.name),
            payer_account=values.short(details.account),
            bank_id=values.first_reference(parts["bank_reference"]),
            reverses=mark.startswith("R"),
        )


def _entry_day(value_day: date, month: str, day: str) -> date:
    """It has no year, and takes the one that brings it nearest to the value date."""
    if not (month + day).strip("0"):
        return value_day
    possible = []
    for year in range(value_day.year - 1, value_day.year + 2):
        with suppress(ValueError):
            possible.append(date(year, int(month), int(day)))
    if not possible:
        raise BadValue(_("%(value)s is not a month and a day") % {"value": quoted(month + day)})
    return min(possible, key=lambda each: abs(each - value_day))
