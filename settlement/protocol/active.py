"""The regime that a request, a command or a task is working under, kept as Django keeps the active language.

It settles names, the clock and the way numbers are written. A calculation takes its regime from its snapshot.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import get_language, gettext, override

from settlement.reports.report import decimal_comma
from settlement.wired import listed

if TYPE_CHECKING:
    from settlement.protocol.regime import Regime

_active: ContextVar["Regime | None"] = ContextVar("regime", default=None)


@cache
def regime_named(name: str) -> "Regime":
    return cast("Regime", resolve_name(listed("REGIMES")[name]))


def default_regime() -> "Regime":
    return regime_named(next(iter(listed("REGIMES"))))


def active_regime() -> "Regime":
    return _active.get() or default_regime()


@contextmanager
def following(regime: "Regime") -> Iterator[None]:
    language, spanish = get_language() or "", regime.wording.spanish
    own_words = override(spanish) if language.startswith("es") and language != spanish else nullcontext()
    token, marks = _active.set(regime), decimal_comma.set(regime.wording.decimal_comma)
    try:
        with timezone.override(regime.calendar.zone), own_words:
            yield
    finally:
        _active.reset(token)
        decimal_comma.reset(marks)


def cited(text: object, subject: str) -> str:
    """The text, with the article that the regime has on that subject (a field of `Articles`) before its full stop."""
    article = getattr(active_regime().wording.articles, subject)
    body = str(text).removesuffix(".")
    return f"{body} ({gettext(article)}){str(text)[len(body) :]}" if article else str(text)


cited_lazy = lazy(cited, str)
