"""Frozen dataclasses to JSON values and back. Decimals and dates travel as text."""

from typing import Any, TypeVar

import msgspec

from tariffs.calendar import Month

T = TypeVar("T")


def _encode_unknown(value: object) -> str:
    if isinstance(value, str):
        return str.__str__(value)[:]
    raise NotImplementedError(type(value))


def _decode_unknown(kind: type, value: Any) -> Month:
    if kind is Month:
        return Month(value)
    raise NotImplementedError(kind)


def to_json(value: object) -> Any:
    return msgspec.json.decode(to_bytes(value))


def from_json(data: Any, kind: type[T]) -> T:
    return msgspec.convert(data, kind, str_keys=True, dec_hook=_decode_unknown)


def to_bytes(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_encode_unknown)


def from_bytes(content: bytes) -> Any:
    return msgspec.json.decode(content)


def storable(text: str) -> str:
    """A sheet's name or a header may hold what PostgreSQL cannot."""
    return text.encode(errors="replace").decode().replace("\0", "\N{REPLACEMENT CHARACTER}")
