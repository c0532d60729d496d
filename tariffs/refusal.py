"""The one error that users are meant to see, and the warning that can become one."""

from collections.abc import Iterable

from tariffs.language import gettext as _


class Refusal(Exception):
    """Peaje will not go on. Each cause is a translated sentence that names what to mend."""

    def __init__(self, *causes: str) -> None:
        super().__init__(*causes)
        self.causes = causes

    def __str__(self) -> str:
        return "\n".join(self.causes)


class Doubt(str):
    """A warning of what can be true, and yet looks like a slip. Whoever records it is asked to say yes again."""

    __slots__ = ()


def refuse_if_any(causes: Iterable[str]) -> None:
    """Report every cause at once, so that the user does not meet them one run at a time."""
    if found := list(dict.fromkeys(causes)):
        raise Refusal(*found)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short where there are too many to read."""
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:most])
    if len(texts) <= most:
        return shown
    return _("%(shown)s and %(count)d more") % {"shown": shown, "count": len(texts) - most}
