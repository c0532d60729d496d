"""A result must recalculate under its own version of the rules. What today's would give instead is only reported."""

from collections.abc import Callable, Iterable, Iterator

from django.utils.translation import gettext as _

from tariffs import versions
from tariffs.refusal import Refusal

Differences = Callable[[], Iterable[str]]


class RulesChanged(str):
    """What today's rules would bill differently. It is no fault."""

    __slots__ = ()


def recalculated(what: object, version: int, differences: Differences) -> Iterator[str]:
    """`differences` works under the result's own `version`. A refusal is one more, and stops no other check."""
    if version > versions.RULES_VERSION:
        cause = _("%(what)s was calculated under version %(version)d of the rules, which this release lacks. Upgrade.")
        yield cause % {"what": what, "version": version}
        return
    try:
        yield from differences()
    except Refusal as refusal:
        yield _("%(what)s can no longer be calculated: %(cause)s") % {"what": what, "cause": refusal.causes[0]}


def since_corrected(what: object, version: int, changes: Differences) -> Iterator[RulesChanged]:
    """`changes` works under today's rules, and is asked only about a result of earlier ones."""
    if version >= versions.RULES_VERSION:
        return
    opening = _("%(what)s follows version %(then)d of the rules, and this release has version %(now)d.")
    opening %= {"what": what, "then": version, "now": versions.RULES_VERSION}
    try:
        yield from (RulesChanged(f"{opening} {change}") for change in changes())
    except Refusal as refusal:
        yield RulesChanged(f"{opening} {_('It would now be refused: %(cause)s') % {'cause': refusal.causes[0]}}")


def differs(what: object) -> str:
    return _("%(what)s does not recalculate to what was stored.") % {"what": what}
