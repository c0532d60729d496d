"""Findings, for a person."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from settlement.metering.validation.events import Kind, Sign
from settlement.metering.validation.models import Finding
from settlement.reports.report import Report, trimmed, written

MOST_WARNED_OF = 10

TITLES = {
    Kind.ABOVE_CAPACITY: gettext_noop("Above capacity"),
    Kind.NO_CAPACITY: gettext_noop("No capacity"),
    Kind.TOO_LARGE: gettext_noop("Unit too large"),
    Kind.TOO_SMALL: gettext_noop("Unit too small"),
    Kind.POWER_AS_ENERGY: gettext_noop("Power read as energy"),
    Kind.STUCK: gettext_noop("Stuck meter"),
    Kind.SPIKE: gettext_noop("Spike"),
    Kind.GAP: gettext_noop("Missing readings"),
    Kind.IMBALANCE: gettext_noop("System imbalance"),
}
SENTENCES = {
    Kind.ABOVE_CAPACITY: gettext_noop("%(point)s gave %(found)s MW on %(when)s, above its %(expected)s MW installed."),
    Kind.NO_CAPACITY: gettext_noop("%(point)s gave %(found)s MW on %(when)s, when it has no installed capacity."),
    Kind.TOO_LARGE: gettext_noop(
        "%(point)s reached %(found)s MW on %(when)s, where about %(expected)s MW is expected. "
        "Were kWh read as MWh, or Wh as kWh?"
    ),
    Kind.TOO_SMALL: gettext_noop(
        "%(point)s reached only %(found)s MW on %(when)s, where about %(expected)s MW is expected. "
        "Were MWh read as kWh?"
    ),
    Kind.POWER_AS_ENERGY: gettext_noop(
        "%(point)s reached %(found)s MW on %(when)s, where about %(expected)s MW is expected. "
        "Was each interval's power read as its energy?"
    ),
    Kind.STUCK: gettext_noop("%(point)s stayed at exactly %(found)s MW from %(when)s. Is its meter stuck?"),
    Kind.SPIKE: gettext_noop(
        "%(point)s jumped to %(found)s MW on %(when)s, which would set its yearly peak in place of %(expected)s MW."
    ),
    Kind.GAP: gettext_noop("%(point)s lacks %(found)s h of readings on %(when)s."),
    Kind.IMBALANCE: gettext_noop(
        "On %(when)s generation and imports were %(found)s MWh, but demand and exports were %(expected)s MWh."
    ),
}


def kind_title(kind: str) -> str:
    return _(TITLES[Kind(kind)])


def millions(figure: int) -> str:
    """W as MW, or Wh as MWh, to the thousandth where that leaves anything to see."""
    value = Decimal(figure).scaleb(-6)
    return written(trimmed(round(value, 3) if value >= 1 else value))


def moment(day: date, minutes: int | None) -> str:
    return f"{day}" if minutes is None else f"{day} {minutes // 60:02}:{minutes % 60:02}"


def sentence(finding: Finding, sign: Sign) -> str:
    hours = written(trimmed(round(Decimal(sign.found) / 60, 2)))
    return _(SENTENCES[Kind(finding.kind)]) % {
        "point": finding.point,
        "found": hours if finding.kind == Kind.GAP else millions(sign.found),
        "expected": millions(sign.expected or 0),
        "when": moment(sign.day, sign.at),
    }


def summary(finding: Finding) -> str:
    """Its worst day, or its first where none is worse than another."""
    signs = finding.signs
    if finding.kind == Kind.STUCK:
        worst = signs[0]
    elif finding.kind == Kind.IMBALANCE:
        worst = max(signs, key=lambda sign: abs(sign.found - (sign.expected or 0)))
    else:
        worst = max(signs, key=lambda sign: sign.found)
    if len(signs) == 1:
        return sentence(finding, worst)
    span = {"count": len(signs), "first": signs[0].day, "last": signs[-1].day}
    return f"{sentence(finding, worst)} " + _("It shows on %(count)d days, from %(first)s to %(last)s.") % span


def as_warnings(findings: QuerySet[Finding]) -> list[str]:
    """The first few, and how many more there are."""
    first = list(findings.order_by("number")[:MOST_WARNED_OF])
    warnings = [_("Finding %(number)s: %(text)s") % {"number": each, "text": summary(each)} for each in first]
    if len(first) == MOST_WARNED_OF and (more := findings.count() - MOST_WARNED_OF):
        text = ngettext(
            "There is %(count)d more finding, in the list of findings.",
            "There are %(count)d more findings, in the list of findings.",
            more,
        )
        warnings.append(text % {"count": more})
    return warnings


def finding_json(finding: Finding) -> dict[str, Any]:
    return {
        "id": finding.number,
        "point": finding.point or None,
        "kind": finding.kind,
        "month": finding.month,
        "days": [sign.day for sign in finding.signs],
        "state": str(finding.state),
        "reason": finding.reason or None,
        "text": summary(finding),
    }


def findings_report(title: str, findings: Iterable[Finding]) -> Report:
    return Report(
        title,
        [_("Number"), _("Month"), _("Kind"), _("State"), _("Details")],
        [[f.number, f.month, kind_title(f.kind), f.get_state_display(), summary(f)] for f in findings],
    )
