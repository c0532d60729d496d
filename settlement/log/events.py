"""What an event is, and how a stored one is read back."""

from dataclasses import dataclass
from datetime import date, datetime
from inspect import getmembers, isclass
from typing import Any, ClassVar, Generic, TypeVar

from django.utils.translation import gettext as _

from settlement.log.codec import from_json
from settlement.wired import WiredDict, wired
from tariffs.refusal import Refusal


@dataclass(frozen=True, kw_only=True)
class Event:
    """A fact. Its class name and its fields are a stored format: change them only with `upcast`."""

    # What a page calls it: a message for gettext.
    title: ClassVar[str]
    schema_version: ClassVar[int] = 1
    # False for events that no calculation reads, which therefore never make one stale.
    moves_money: ClassVar[bool] = True
    # True for what is brought over from before the installation, whose `dates` may then be of any age.
    may_be_old: ClassVar[bool] = False
    # Its fields that give its `point` a peak or a capacity, in MW.
    power_fields: ClassVar[tuple[str, ...]] = ()

    @property
    def stream(self) -> str:
        """The thing whose history this event belongs to."""
        raise NotImplementedError

    @property
    def dates(self) -> tuple[date, ...]:
        """The days on which it says that something happened. A plan, a deadline or a date of effect is none."""
        return ()

    @property
    def blobs(self) -> tuple[str, ...]:
        """The digests of the blobs that this event points to."""
        return ()

    @classmethod
    def upcast(cls, payload: dict[str, Any], version: int) -> dict[str, Any]:
        """Rewrite a payload of schema `version` as one of `version + 1`."""
        raise NotImplementedError(f"{cls.__name__} cannot read its schema version {version}.")


def _event_types() -> dict[str, type[Event]]:
    found: dict[str, type[Event]] = {}
    for kind in (each for module in wired("EVENTS") for _name, each in getmembers(module, isclass)):
        if Event in kind.__mro__[1:] and found.setdefault(kind.__name__, kind) is not kind:
            raise TypeError(f"Two events are named {kind.__name__}.")
    return found


EVENT_TYPES = WiredDict(_event_types)

E_co = TypeVar("E_co", bound=Event, covariant=True)


@dataclass(frozen=True)
class Recorded(Generic[E_co]):
    event: E_co
    position: int
    actor: str
    recorded_at: datetime
    hash: str

    @property
    def stamp(self) -> dict[str, Any]:
        """The fields of an `EventProjection`."""
        return {"position": self.position, "actor": self.actor, "recorded_at": self.recorded_at}


def decode(type_name: str, schema_version: int, payload: dict[str, Any]) -> Event:
    kind = EVENT_TYPES.get(type_name)
    if kind is None or schema_version > kind.schema_version:
        raise Refusal(
            _("The log holds a %(type)s event of version %(version)d, which this release does not know. Upgrade Peaje.")
            % {"type": type_name, "version": schema_version}
        )
    for version in range(schema_version, kind.schema_version):
        payload = kind.upcast(payload, version)
    return from_json(payload, kind)
