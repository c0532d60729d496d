"""The messages in the source, found without the gettext tools, which a test machine may lack."""

import io
import re
from functools import cache
from pathlib import Path

import django
import polib
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.utils.translation import templatize

ROOT = Path(__file__).parents[2]
PO = ROOT / "peaje" / "locale" / "es" / "LC_MESSAGES" / "django.po"
URUGUAYAN_PO = ROOT / "peaje" / "locale" / "es_UY" / "LC_MESSAGES" / "django.po"
PANAMAS_WORDS = re.compile(r"\b(?:[Rr]eajustes?|RUC|ITBMS|ASEP)\b")
# No other regime shows their messages.
PANAMAS_CODE = (
    "tariffs/panama/",
    "tariffs/distribution/",
    "settlement/regimes/panama/",
    "billing/tax/",
    "peaje/demo/panama/",
)
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}


def key(entry):
    return entry.msgctxt, entry.msgid, entry.msgid_plural or None


def translations(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


def shared_messages():
    """Those that some file has which is not Panama's alone."""
    return {
        message
        for message, paths in source_messages().items()
        if not all(path.startswith(PANAMAS_CODE) for path in paths)
    }


def overriding(catalogue):
    """Those that a library translates otherwise. Django asks the libraries after a variant, and our `es` last."""
    libraries = Path(django.__file__).parents[1]
    ours = {(entry.msgctxt, entry.msgid): entry for entry in catalogue}
    return {
        key(own)
        for folder in ("django/conf", "django/contrib/*", "*")
        for path in libraries.glob(f"{folder}/locale/es/LC_MESSAGES/django.mo")
        for entry in polib.mofile(str(path))
        if (own := ours.get((entry.msgctxt, entry.msgid))) and translations(own) != translations(entry)
    }


@cache
def source_messages():
    """Each (context, singular, plural), with the files that have it."""
    found = {}
    for package in ("tariffs", "settlement", "billing", "peaje"):
        for path in sorted((ROOT / package).rglob("*")):
            if path.suffix in (".py", ".html", ".txt"):
                code = path.read_text() if path.suffix == ".py" else _calls_in(path.read_text())
                # Before Python 3.12, Babel does not look inside an f-string.
                code = "\n".join([code, *re.findall(r"(?<=\{)_\('[^']+'\)", code)])
                for _line, message, _comments, context in extract("python", io.BytesIO(code.encode()), KEYWORDS):
                    singular, plural = message if isinstance(message, tuple) else (message, None)
                    found.setdefault((context, singular, plural), set()).add(path.relative_to(ROOT).as_posix())
    return found


def _calls_in(template):
    return "\n".join(line.strip() for line in templatize(template).splitlines())
