"""What stands between the cells of a text file."""

import re
from collections import Counter
from itertools import groupby

# In a tie the first wins: commas are the likeliest to be part of the cells.
DELIMITERS = ("\t", ";", "|", ",")
LINES_WEIGHED = 2000
DECLARATION = re.compile(rb'"?sep=([\t -/:-@|~^])"?[,;\t ]*\n', re.IGNORECASE)
QUOTED = re.compile(r'(?<![^\t;|, \n])"(?:[^"]|"")*+"')
DECIMAL_COMMA = re.compile(r"(?:^|(?<=[\t;|]))[^\t;|,]*[0-9],[0-9][^\t;|,]*(?=[\t;|]|$)")


def declared_delimiter(text: bytes) -> tuple[str | None, bytes]:
    """Excel's `sep=;` line, which it does not count as a row, and the text after it."""
    if declared := DECLARATION.match(text):
        return declared[1].decode(), text[declared.end() :]
    return None, text


def delimiter_of(text: bytes) -> str:
    """The one that splits the longest run of lines, which is the table. Decimal commas do not count."""
    start = b"\n".join(text.lstrip(b"\n")[: 500 * LINES_WEIGHED].split(b"\n", LINES_WEIGHED)[:LINES_WEIGHED])
    lines = [line for line in QUOTED.sub("x", start.decode(errors="replace")).split("\n") if line.strip()]
    lines = [DECIMAL_COMMA.sub("x", line) if re.search(r"[\t;|]", line) else line for line in lines]

    def merit(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in lines]
        runs = [len(list(run)) for splits, run in groupby(counts, bool) if splits]
        return max(runs, default=0), max(Counter(filter(None, counts)).values(), default=0)

    return max(DELIMITERS, key=merit)
