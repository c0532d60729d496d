"""Small seeded changes to a sound input."""

import io
import re
import zipfile
from collections.abc import Sequence
from random import Random

TEXTS = (
    *("", " ", "0", "-1", "1", "2", "3", "-0", "0.5", "24", "25", "60", "99", "255", "1440", "65536", "2147483648"),
    *("9223372036854775808", "9" * 30, "9" * 5000, "1e99", "1e-99", "1e308", "1e-320", "1e999", "nan", "inf", "-Inf"),
    *("1,5", "1.234,5", "(5)", "5%", "B/. 5", "\u0663", "\u00b2", "\u00bd", "\uff11", "0x10", "1_0", "1/0", "1-4"),
    *("0001-01-01", "9999-12-31", "0000", "9999", "2024-02-30", "31/12/99", "jul-24", "45504.5", "24:00", "99:99"),
    *(
        "Z",
        "+14:00",
        "-23:59",
        "a. m.",
        "UTC",
        "Total",
        "N/A",
        "#N/A",
        "kWh",
        "MW",
        "(miles)",
        "fecha",
        "hora",
        "punto",
    ),
    *(",", ";", "\t", "|", '"', "'", "\n", "\r", "\\", "/", "%s", "%", "{", "}", "[", "]", "(", ")", "=", "...", "@!"),
    *("^.*$", "*", "\0", "\x1a", "\x85", "\u2028", "\ufeff", "\u0130", "\u00df", "\u0301", "\ue000", "\U0001f600"),
)
NUMBERS = (b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xff\xff", b"\0\0", b"\xf0\x7f", b"\x01")
WORD = re.compile(rb"[\w.:+-]+")
DIGITS = re.compile(rb"[0-9]+")
LONGEST = 200_000


def mutated(random: Random, content: bytes, others: Sequence[bytes]) -> bytes:
    """Mostly one change, so that most cases get past the first checks."""
    for _change in range(random.choice((1, 1, 1, 2, 2, 3, 6))):
        change = random.choice((_word, _word, _word, _digits, _digits, _everywhere, _insert, _repeat, _line, _bytes))
        content = change(random, content, random.choice(others))[:LONGEST]
    return content


def mutated_workbook(random: Random, content: bytes, others: Sequence[bytes]) -> bytes:
    """A zip is mostly changed inside, since its checksums would stop anything else. An xls keeps its length."""
    if not content.startswith(b"PK") or random.random() < 0.1:
        return _overwritten(random, content)
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        names = [name for name in source.namelist() if not name.startswith(("docProps", "xl/theme"))]
        chosen = random.choice([*names, *[name for name in names if "worksheets" in name or name == "content.xml"] * 5])
        for name in names:
            part = source.read(name)
            if name == chosen:
                part = _overwritten(random, part) if name.endswith(".bin") else mutated(random, part, [part])
            target.writestr(zipfile.ZipInfo(name), part)
    return file.getvalue()


def _overwritten(random: Random, content: bytes) -> bytes:
    changed = bytearray(content)
    filled = [at for at, byte in enumerate(content) if byte not in (0, 255)]
    for _change in range(random.randint(1, 3)):
        at, new = random.choice(filled) + random.randrange(3), random.choice((*NUMBERS, random.randbytes(1)))
        changed[at : at + len(new)] = new
    return bytes(changed)


def _text(random: Random, other: bytes) -> bytes:
    words = WORD.findall(other)
    return random.choice(words) if words and random.random() < 0.25 else random.choice(TEXTS).encode()


def _replace(random: Random, pattern: re.Pattern[bytes], content: bytes, new: bytes) -> bytes:
    spans = [found.span() for found in pattern.finditer(content)] or [(0, 0)]
    # Headers are a small part of a file, and decide how all of it is read.
    start, end = random.choice(spans[:8] if random.random() < 0.2 else spans)
    return content[:start] + new + content[end:]


def _word(random: Random, content: bytes, other: bytes) -> bytes:
    return _replace(random, WORD, content, _text(random, other))


def _digits(random: Random, content: bytes, other: bytes) -> bytes:
    number = str(random.randrange(10 ** random.choice((1, 1, 2, 4, 7, 12, 19)))).encode()
    return _replace(random, DIGITS, content, random.choice((number, _text(random, other))))


def _everywhere(random: Random, content: bytes, other: bytes) -> bytes:
    old = random.choice([*WORD.findall(content), b",", b"\n"])
    return content.replace(old, _text(random, other), 200)


def _insert(random: Random, content: bytes, other: bytes) -> bytes:
    at = random.randint(0, len(content))
    return content[:at] + _text(random, other) + content[at:]


def _repeat(random: Random, content: bytes, _other: bytes) -> bytes:
    """Long runs are what makes a regular expression slow."""
    at = random.randint(0, len(content))
    return content[:at] + content[at : at + random.randint(1, 4)] * random.choice((1, 3, 40, 5000)) + content[at:]


def _line(random: Random, content: bytes, other: bytes) -> bytes:
    lines = content.split(b"\n")
    at = random.randrange(len(lines))
    lines[at : at + 1] = random.choice(([], [lines[at]] * 2, [random.choice(other.split(b"\n")), lines[at]]))
    return b"\n".join(lines[: at + 1] if random.random() < 0.2 else lines)


def _bytes(random: Random, content: bytes, _other: bytes) -> bytes:
    at = random.randint(0, len(content))
    encoded = content.decode(errors="replace").encode(random.choice(("utf-16", "utf-16-be", "cp1252")), "replace")
    return random.choice((content[:at], content[:at] + random.randbytes(1) + content[at + 1 :], encoded))
