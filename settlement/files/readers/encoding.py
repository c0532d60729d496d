"""Which encoding a text file has. What the file marks or proves comes first, then the option, then Windows-1252."""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np
from django.utils.translation import gettext as _

from settlement.files.readers.faults import Unreadable
from settlement.files.readers.upload import PIECE, Upload
from settlement.register.columns import quoted

UTF8, WINDOWS = "utf-8", "cp1252"
# UTF-32's little-endian mark starts with UTF-16's.
WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
# Where else Excel saves Spanish text: «CSV (Macintosh)» and «CSV (MS-DOS)».
RIVALS = ("mac-roman", "cp850")
WORDS_WEIGHED = 2000

UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xc2[\xa0-\xbf]|\xe2\x80[\x80-\xbf]")
NOT_ASCII = re.compile(rb"[\x80-\xff]+")
# An accented letter whose case suits its neighbours.
SPANISH_LETTER = re.compile(
    r"(?<=[A-Za-záéíóúñ])(?<![A-Z]{2})[áéíóúüñ](?![A-Z0-9])(?<!ñ(?![a-záéíóú]))|(?<!\w)[áéíóú](?=[a-z])"
    r"|(?<=[A-ZÁÉÍÓÚÑ])[ÁÉÍÓÚÜÑ](?![a-z])|(?<!\w)[ÁÉÍÓÚÑ](?=[A-Za-z])"
)
# Bytes that Windows-1252 lacks, signs that no word holds, and other alphabets, which come out as runs of accents.
NOT_WESTERN = re.compile(r"\ufffd|[ƒ†‡ˆ‰˜¤¦¨¬¯¸]|[A-Za-z][‚„¢£¥±¶¼½¾÷¹³¿¡][a-z]|[¡-ÿ]{4}")


def encoding_of(upload: Upload, given: str | None) -> str:
    given = given and _known(given)
    if marked := _marked(upload.content[:4096]):
        return marked
    if _is_utf8(upload):
        return UTF8
    if given:
        return given
    _refuse_unless_windows(upload)
    return WINDOWS


def utf8_pieces(upload: Upload, encoding: str, size: int) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for piece in upload.pieces(size):
            plain = encoding in (UTF8, WINDOWS) and piece.isascii() and not decoder.getstate()[0]
            text = piece if plain else decoder.decode(piece).encode()
            line += lines_in(text)
            yield text
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
        raise Unreadable(_("the text is not valid %(encoding)s") % {"encoding": encoding}, line) from None


def lines_in(text: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _known(name: str) -> str:
    try:
        # Unlike a lookup, this turns down codecs that are not for text, such as zlib.
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        cause = _("%(value)s is not an encoding; give --encoding one such as cp1252, cp850 or mac-roman")
        raise Unreadable(cause % {"value": quoted(name)}) from None


def _marked(start: bytes) -> str | None:
    for encoding in (UTF8, *WIDE):
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" in start:
        # Without a mark, the right one of these is the one under which the text is mostly ASCII.
        for encoding in WIDE:
            text = start.decode(encoding, "replace")
            if sum("\t" <= char <= "~" for char in text) > 0.7 * len(text):
                return encoding
    return None


def _is_utf8(upload: Upload) -> bool:
    decoder = codecs.getincrementaldecoder(UTF8)()
    try:
        for piece in upload.pieces():
            if decoder.getstate()[0] or not piece.isascii():
                decoder.decode(piece)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _row_not_utf8(upload: Upload) -> int | None:
    try:
        deque(utf8_pieces(upload, UTF8, PIECE), maxlen=0)
    except Unreadable as unreadable:
        return unreadable.row
    return None


def _refuse_unless_windows(upload: Upload) -> None:
    """Any bytes decode in a code page, so the test is whether the words look better in another."""
    words: list[tuple[int, bytes]] = []
    line = 1
    for piece in upload.pieces():
        if not piece.isascii():
            if mixed := UTF8_LETTER.search(piece):
                cause = _("the file mixes encodings: this row is not UTF-8, and row %(row)d is; save it all as UTF-8")
                raise Unreadable(cause % {"row": line + piece.count(b"\n", 0, mixed.start())}, _row_not_utf8(upload))
            at, row = 0, line
            for found in islice(NOT_ASCII.finditer(piece), WORDS_WEIGHED - len(words)):
                at, row = found.start(), row + piece.count(b"\n", at, found.start())
                before = re.split(rb"[^A-Za-z0-9]", piece[max(at - 20, 0) : at])[-1]
                after = re.split(rb"[^A-Za-z0-9]", piece[found.end() : found.end() + 20])[0]
                words.append((row, before + found[0] + after))
        line += lines_in(piece)

    def spanish(encoding: str, word: bytes) -> int:
        return len(SPANISH_LETTER.findall(word.decode(encoding, "replace")))

    totals = {encoding: sum(spanish(encoding, word) for _row, word in words) for encoding in (*RIVALS, WINDOWS)}
    best = max(totals, key=totals.__getitem__)
    for row, word in words:
        shown = word.decode(WINDOWS, "replace")
        if best != WINDOWS and spanish(best, word) > spanish(WINDOWS, word):
            cause = _(
                "the encoding is in doubt: %(windows)s in cp1252 is %(other)s in %(encoding)s; say it with --encoding"
            )
            raise Unreadable(
                cause % {"windows": quoted(shown), "other": quoted(word.decode(best)), "encoding": best}, row
            )
        if NOT_WESTERN.search(shown):
            cause = _("the file is not in UTF-8, and %(value)s does not look like cp1252; say it with --encoding")
            raise Unreadable(cause % {"value": quoted(shown)}, row)
