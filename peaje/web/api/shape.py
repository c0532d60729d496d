"""The serializer that both describes a response and writes it."""

from datetime import date, datetime
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, get_type_hints

from django.utils.translation import gettext_lazy as _
from msgspec import UNSET
from rest_framework import serializers
from rest_framework.fields import get_attribute

from settlement.log.codec import to_json

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

T = TypeVar("T")

MONTH_PATTERN = r"^[12][0-9]{3}-(0[1-9]|1[0-2])$"
PLAIN_FIELDS: dict[Any, type[serializers.Field]] = {
    str: serializers.CharField,
    int: serializers.IntegerField,
    date: serializers.DateField,
    datetime: serializers.DateTimeField,
}


class Shape(serializers.Serializer[T]):
    """`Shape[Kind]` has the plain fields of that dataclass, in their order. Any other is shown only if declared."""

    hints: ClassVar[dict[str, Any]] = {}

    def __class_getitem__(cls, kind: type) -> type:
        return type(cls.__name__, (cls,), {"hints": get_type_hints(kind)})

    def get_fields(self) -> dict[str, serializers.Field]:
        plain = {name: PLAIN_FIELDS[kind]() for name, kind in self.hints.items() if kind in PLAIN_FIELDS}
        fields = plain | super().get_fields()
        return {name: fields[name] for name in self.hints if name in fields} | fields

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Values are written as the command line writes them: the library's fields would round and shift them."""
        data = {}
        for name, field in self.fields.items():
            value = instance.get(name) if isinstance(instance, dict) else get_attribute(instance, field.source_attrs)
            if value and isinstance(field, serializers.BaseSerializer):
                data[name] = field.to_representation(value)
            elif field.required or value not in (None, UNSET):
                data[name] = to_json(value)
        return data


class Warned(serializers.Serializer[Any]):
    # Among the bases of a write's answer, whose route fills it. A docstring would enter the schema.
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text=_("It was stored, but these look like slips.")
    )


def money(meaning: "StrOrPromise", source: str | None = None) -> serializers.Field:
    return serializers.DecimalField(max_digits=30, decimal_places=2, source=source, help_text=meaning)


def exact(meaning: "StrOrPromise", *, allow_null: bool = True) -> serializers.Field:
    return serializers.DecimalField(max_digits=None, decimal_places=None, allow_null=allow_null, help_text=meaning)


def optional(meaning: "StrOrPromise") -> serializers.Field:
    return serializers.CharField(allow_null=True, help_text=meaning)
