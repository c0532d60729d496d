"""The versions of what is stored outside an event's own fields, and how an earlier one is read today.

Version 1 carries no mark. A later one says which it is in `schema_version`, a key of the JSON or a column of the frame.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec
import polars as pl
from django.utils.translation import gettext as _

from settlement.log import blobs
from settlement.log.codec import from_bytes, from_json, to_bytes, to_json
from tariffs.refusal import Refusal

MARK = "schema_version"

T = TypeVar("T")
Data = TypeVar("Data")
Json = dict[str, Any]
Upcasts = Sequence[Callable[[Json], Json]]


@dataclass(frozen=True, kw_only=True)
class Versioned(Generic[Data]):
    name: str
    # The first rewrites version 1 as version 2, and so on: adding one is what raises the version.
    upcasts: Sequence[Callable[[Data], Data]] = ()

    @property
    def version(self) -> int:
        return len(self.upcasts) + 1

    def _upcast(self, data: Data, version: int) -> Data:
        if version > self.version:
            cause = _(
                "The stored %(name)s is of version %(version)d, and this release reads up to version %(known)d. "
                "Upgrade Peaje."
            )
            raise Refusal(cause % {"name": self.name, "version": version, "known": self.version})
        for upcast in self.upcasts[version - 1 :]:
            data = upcast(data)
        return data


@dataclass(frozen=True, kw_only=True)
class Format(Versioned[Json], Generic[T]):
    """A dataclass that is kept as JSON, in a blob or in a column. A `value` is one of `kind`, or its JSON."""

    kind: type[T]

    def dump(self, value: T | Json) -> Json:
        data: Json = to_json(value)
        return {MARK: self.version, **data} if self.upcasts else data

    def read(self, stored: Json) -> T:
        try:
            return from_json(self.read_json(stored), self.kind)
        except msgspec.ValidationError as error:
            cause = _("The stored %(name)s cannot be read: %(cause)s")
            raise Refusal(cause % {"name": self.name, "cause": error}) from error

    def read_json(self, stored: Json) -> Json:
        """In today's version, and without the mark."""
        # A copy, so that an upcast may change what it is given, and a row still holds what it held.
        data: Json = to_json(stored) if self.upcasts else dict(stored)
        return self._upcast(data, data.pop(MARK, 1))

    def store(self, value: T | Json) -> str:
        return blobs.store(to_bytes(self.dump(value)))

    def fetch(self, digest: str) -> T:
        return self.read(from_bytes(blobs.fetch(digest)))

    def fetch_json(self, digest: str) -> Json:
        return self.read_json(from_bytes(blobs.fetch(digest)))

    def holds(self, digest: str, value: T | Json) -> bool:
        """Whether the blob says the same. Digests alone would differ after every new version, and every new default."""
        if blobs.digest_of(to_bytes(data := self.dump(value))) == digest:
            return True
        try:
            return self.fetch(digest) == self.read(data)
        except Refusal:
            # A blob that cannot be read must not stop the calculation that would take its place.
            return False


@dataclass(frozen=True, kw_only=True)
class FrameFormat(Versioned[pl.LazyFrame]):
    """A table of at least one row that is kept as a blob of Parquet."""

    columns: Mapping[str, Any]

    def store(self, frame: pl.DataFrame) -> str:
        frame = frame.select(pl.col(name).cast(kind) for name, kind in self.columns.items())
        return blobs.store_frame(frame.with_columns(pl.lit(self.version).alias(MARK)) if self.upcasts else frame)

    def fetch(self, digest: str) -> pl.DataFrame:
        return self._current(blobs.fetch_frame(digest).lazy()).collect()

    def scan(self, digest: str) -> pl.LazyFrame:
        """It stays packed until a part of it is asked for."""
        return self._current(pl.scan_parquet(blobs.fetch(digest)))

    def _current(self, stored: pl.LazyFrame) -> pl.LazyFrame:
        version = stored.select(MARK).head(1).collect().item() if MARK in stored.collect_schema() else 1
        return self._upcast(stored.drop(MARK, strict=False), version).select(list(self.columns))
