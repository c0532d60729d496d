"""Reads changes written as `CODE name=value ...`, by the same rules as a table's cells."""

import dataclasses
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from settlement.protocol.parameters import PARAMETERS
from settlement.regimes.panama.levelised import CND_SHARE, DISCOUNT
from settlement.regimes.panama.market_tables import LineRegistered, NodeRegistered, Technology
from settlement.register.columns import BadValue, Choice, Code, Column, Money, Number, Power, quoted
from settlement.register.rows import fields_of
from tariffs.money import ZERO
from tariffs.panama.market import Line, LineClass, Node, Point, PointKind
from tariffs.panama.rules import CALENDAR, Rules
from tariffs.panama.whatif import NewPoint

DEFAULT_FACTOR = Decimal("0.6")

_LINE = {field.name: field.column for field in fields_of(LineRegistered)}
_ZONE = next(field.column for field in fields_of(NodeRegistered) if field.name == "zone")
_LINE_TERMS = ("from_node", "to_node", "kv", "length_km", "reactance_pu", "rating_mw", "assigned_to")
_SHORT = {"from": "from_node", "to": "to_node", "km": "length_km", "reactance": "reactance_pu", "rating": "rating_mw"}
_COST: dict[str, Column[Any]] = {"cost": Money("cost")}


def code(text: str) -> str:
    if not (cleaned := Code("code").parse(text)):
        raise BadValue(_("it cannot be empty"))
    return cleaned


def new_node(words: Sequence[str]) -> Node:
    return Node(node=code(words[0]), **_terms(words, {"zone": _ZONE}, {}))


def new_point(words: Sequence[str], kind: PointKind, year: int) -> NewPoint:
    columns: dict[str, Column[Any]] = {
        "node": Code("node"),
        "mw": Power("mw", nonzero=True),
        "factor": Number("factor", most=1),
        "agent": Code("agent"),
    }
    if kind == PointKind.GENERATOR:
        columns["technology"] = Choice("technology", options=Technology)
    terms = _terms(words, columns, {"factor": DEFAULT_FACTOR, "agent": code(words[0]), "technology": None})
    point = Point(
        point=code(words[0]),
        agent=terms["agent"],
        node=terms["node"],
        kind=kind,
        start=CALENDAR.first_day(year),
        wind_or_solar=terms["technology"] in (Technology.WIND, Technology.SOLAR),
    )
    return NewPoint(point=point, mw=terms["mw"], factor=terms["factor"])


def new_line(words: Sequence[str], year: int) -> tuple[Line, Decimal]:
    columns = {name: _LINE[name] for name in _LINE_TERMS} | _COST
    terms = _terms(words, columns, {"assigned_to": LineClass.SHARED, "cost": ZERO})
    if terms["from_node"] == terms["to_node"]:
        raise BadValue(_("a line cannot end at the node where it starts"))
    cost = terms.pop("cost")
    return Line(line=code(words[0]), in_service=CALENDAR.first_day(year), **terms), cost


def removed_line(words: Sequence[str]) -> tuple[str, Decimal]:
    return code(words[0]), _terms(words, _COST, {"cost": ZERO})["cost"]


def setting(word: str) -> tuple[str, str]:
    """Checked, but still text, as the parameters table keeps it."""
    rules = {
        field.name: PARAMETERS[field.name].column for field in dataclasses.fields(Rules) if field.name in PARAMETERS
    }
    name, _value = _term(word, rules | {each.name: each.column for each in (DISCOUNT, CND_SHARE)})
    return name, word.partition("=")[2].strip()


def _terms(words: Sequence[str], columns: Mapping[str, Column[Any]], defaults: Mapping[str, Any]) -> dict[str, Any]:
    if _name(words[0]) in columns and "=" in words[0]:
        raise BadValue(_("the code comes first"))
    given: dict[str, Any] = {}
    for name, value in (_term(word, columns) for word in words[1:]):
        if name in given:
            raise BadValue(_("%(name)s is given twice") % {"name": name})
        given[name] = value
    if missing := [name for name in columns if name not in given and name not in defaults]:
        raise BadValue(_("it needs %(names)s") % {"names": ", ".join(f"{name}=" for name in missing)})
    return {**defaults, **given}


def _name(word: str) -> str:
    name = word.partition("=")[0].strip().lower()
    return _SHORT.get(name, name)


def _term(word: str, columns: Mapping[str, Column[Any]]) -> tuple[str, Any]:
    name, text = _name(word), word.partition("=")[2].strip()
    if name not in columns or not text:
        cause = _("%(value)s is not NAME=VALUE with one of these names: %(names)s")
        raise BadValue(cause % {"value": quoted(word), "names": ", ".join(columns)})
    try:
        return name, columns[name].parse(text)
    except BadValue as bad:
        raise BadValue(f"{name}: {bad}") from None
