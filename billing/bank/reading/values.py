"""Text, amounts and days as a line keeps them, whatever the format, and the limits of a bank's file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.files.dates import Moment
from settlement.files.readers import Upload
from settlement.files.readers.encoding import encoding_of, utf8_pieces
from settlement.files.readers.faults import MEGABYTE, Unreadable
from settlement.files.readers.upload import PIECE
from settlement.protocol.active import active_regime
from settlement.register.columns import BadValue, quoted
from settlement.reports.report import marked

LARGEST_FILE = 50 * MEGABYTE
MOST_LINES = 200_000
LONGEST_TEXT = 2000
LONGEST_NAME = 200
LARGEST_AMOUNT = Decimal(10**12)
CENT = Decimal("0.01")

# What banks write where they have no reference.
NO_REFERENCE = re.compile(r"(?i)0*|nonref|notprovided|n/?a|-+")
DECLARED_ENCODING = re.compile(
    rb"(?i)(?:CHARSET: ?|<\?xml[^>]{0,80}encoding=.)(?:(?:windows-|cp)?(125[0-8]|850|437)|(?:iso-?)?(8859-15?))\b"
)


def limit_lines(count: int) -> None:
    if count > MOST_LINES:
        cause = _("the statement is over the limit of %(most)s lines; ask the bank for a shorter period")
        raise Unreadable(cause % {"most": marked(f"{MOST_LINES:,}")})


def text_of(upload: Upload, encoding: str | None) -> str:
    """With plain line ends. The option comes before what the file declares, which is often wrong."""
    if not encoding and (declared := DECLARED_ENCODING.search(upload.content[:1000])):
        encoding = f"cp{declared[1].decode()}" if declared[1] else f"iso-{declared[2].decode()}"
    text = b"".join(utf8_pieces(upload, encoding_of(upload, encoding), PIECE)).decode()
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def clean(*parts: str | None, most: int = LONGEST_TEXT) -> str:
    """On one line, without control characters, and with no part twice."""
    text = " ".join(dict.fromkeys(part.strip() for part in parts if part))
    if not text.isprintable():
        text = "".join(c if c.isprintable() else "" if unicodedata.category(c) == "Cf" else " " for c in text)
    return unicodedata.normalize("NFC", " ".join(text.split()))[:most].rstrip()


def short(*parts: str | None) -> str:
    return clean(*parts, most=LONGEST_NAME)


def first_reference(*candidates: str | None) -> str:
    return next((each for each in map(short, candidates) if not NO_REFERENCE.fullmatch(each)), "")


def cents(amount: Decimal, written: str) -> Decimal:
    if abs(amount) >= LARGEST_AMOUNT:
        raise BadValue(_("%(value)s is too large for an amount") % {"value": quoted(written)})
    if amount != amount.quantize(CENT):
        raise BadValue(_("%(value)s is not a whole number of cents") % {"value": quoted(written)})
    return amount.quantize(CENT) + 0


def plain_amount(text: str) -> Decimal:
    """As the formats for machines write it: with either decimal mark, and no thousands."""
    if not re.fullmatch(r"[+-]?(?:[0-9]{1,24}(?:[.,][0-9]{0,12})?|[.,][0-9]{1,12})", text):
        raise BadValue(_("%(value)s is not a number") % {"value": quoted(text)})
    return cents(Decimal(text.replace(",", ".")), text)


def booking_day(moment: Moment) -> date:
    """The day as the bank wrote it. Only a time in UTC is moved to the local clock; midnight stands for a bare date."""
    if moment.offset == timedelta(0) and moment.time:
        instant = datetime(moment.day.year, moment.day.month, moment.day.day, tzinfo=UTC) + moment.time
        return instant.astimezone(active_regime().calendar.zone).date()
    return moment.day


def one_currency(found: Iterable[str | None]) -> str | None:
    codes = sorted({short(each).upper() for each in found if each})
    # The balboa is the dollar under another name.
    if len(codes) > 1 and codes != ["PAB", "USD"]:
        cause = _("the statement mixes currencies: %(currencies)s")
        raise BadValue(cause % {"currencies": ", ".join(map(quoted, codes[:5]))})
    return codes[-1] if codes else None


def cut_short() -> Unreadable:
    return Unreadable(_("the statement is cut short; download it again"))


def no_statement() -> Unreadable:
    return Unreadable(_("the file holds no statement of a bank account"))


@contextmanager
def at_row(row: int | None) -> Iterator[None]:
    try:
        yield
    except BadValue as bad:
        raise Unreadable(str(bad), row) from None
