"""How a regime names things and writes numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True, eq=False)
class Names:
    """What people call tables, columns, values and parameters, in the form of `settlement/files/synonyms.py`."""

    tables: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)

    def before(self, others: "Names") -> "Names":
        """Both, with these first where the two name one thing."""
        return Names(
            tables=_joined(self.tables, others.tables),
            columns=_joined(self.columns, others.columns),
            values=_joined(self.values, others.values),
            parameters=_joined(self.parameters, others.parameters),
        )


def _joined(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    return {key: " | ".join(each[key] for each in (first, second) if key in each) for key in {**first, **second}}


@dataclass(frozen=True, kw_only=True)
class Articles:
    """Where the regulation speaks of what billing does under every regime. A text cites nothing for an empty one."""

    true_up: str = ""
    interest: str = ""
    claims: str = ""
    guarantees: str = ""
    regional_income: str = ""


@dataclass(frozen=True, kw_only=True)
class Wording:
    names: Names = field(default_factory=Names)
    # Lazy translations of the values of `Choice` columns. One that has none is shown as files may spell it.
    choice_labels: Mapping[str, Any] = field(default_factory=dict)
    # By `Charge.income`, a message for gettext that names its account in the ledger.
    incomes: Mapping[str, str] = field(default_factory=dict)
    # By code, a message for gettext that tells the API's reader what a true-up charge is. By default, its label.
    true_up_meanings: Mapping[str, str] = field(default_factory=dict)
    articles: Articles = Articles()
    # Its variant of Spanish. A variant's catalogue in `peaje/locale/` holds what it says otherwise than `es`.
    spanish: str = "es"
    has_zones: bool = False
    # 1.234,56 instead of 1,234.56.
    decimal_comma: bool = False
