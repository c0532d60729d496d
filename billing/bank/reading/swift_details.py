"""The field :86: of MT940: free text, subfields such as `?20`, or codes such as `/NAME/`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

# A line this long was cut by the format, maybe inside a word or an invoice's number.
FULL_LINE = 65
NUMBERED = re.compile(r"(?:[0-9]{3})?\?[0-9]{2}")
CODES = re.compile(
    r"/(ADDR|BENM|BIC|CNTP|CSID|EREF|IBAN|ACCT|ID|IREF|ISDT|MARF|NAME|ORDP|PREF|PURP|REMI|RTRN|TRCD|TRTP|ULT[BCD])(?=/)"
)


@dataclass(frozen=True)
class Details:
    text: str
    name: str = ""
    account: str = ""
    reference: str = ""


def details_of(lines: Sequence[str]) -> Details:
    whole = "".join(lines)
    if NUMBERED.match(whole):
        return _numbered(whole)
    if CODES.match(whole):
        return _coded(whole)
    return Details("".join(line if len(line) == FULL_LINE else f"{line} " for line in lines))


def _numbered(text: str) -> Details:
    found = re.findall(r"\?([0-9]{2})((?:[^?]|\?(?![0-9]{2}))*)", text)

    def joined(numbers: str) -> str:
        # A subfield holds 27 characters, and a full one runs on into the next.
        return "".join(v if len(v) == 27 else f"{v} " for number, v in found if re.fullmatch(numbers, number)).strip()

    purpose = joined("2[0-9]|6[0-3]")
    reference = re.search(r"EREF\+(\S+?)(?=\s|[A-Z]{4}\+|$)", purpose)
    said = re.sub(r"(?:EREF|KREF|MREF|CRED|SVWZ|ABWA)\+", " ", purpose)
    return Details(f"{joined('00')} {said}", joined("3[23]"), joined("31"), reference[1] if reference else "")


def _coded(text: str) -> Details:
    parts, found = CODES.split(text), defaultdict[str, str](str)
    for code, value in zip(parts[1::2], parts[2::2], strict=True):
        found[code] = found[code] or value[1:]
    # The account, the bank, the name and the town.
    account, _bank, name, *_rest = [*found["CNTP"].split("/"), "", ""]
    said = re.sub(r"^(?:USTD//|STRD/\w*/)", "", found["REMI"])
    name = found["NAME"] or name or found["ORDP"].strip("/") or found["BENM"]
    return Details(
        " ".join(each.strip("/") for each in (found["TRTP"], said, found["RTRN"])).strip() or text,
        name.strip("/"),
        (found["IBAN"] or found["ACCT"] or account).strip("/"),
        found["EREF"].strip("/"),
    )
