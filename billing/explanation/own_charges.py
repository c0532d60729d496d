"""A month's own charge on an invoice, and its difference on a note."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Line, Purpose, Source
from billing.documents.models import Document
from billing.explanation.events import source_events
from billing.explanation.inquiry import Billed, Inquiry, Working, billed_reports, billed_total
from settlement.equations import money_equation
from settlement.metering.month_readings import month_readings
from settlement.protocol.explanation import ChargeAnswer, EnergyRecipe, Step
from settlement.register.models import Record
from settlement.reports.report import Cell, Report, shown, written
from tariffs.calendar import Month
from tariffs.money import ZERO, mwh


def invoice_line(inquiry: Inquiry, line: Line) -> Working:
    answer = inquiry.charge(line)
    amount = Step(_("Amount"), [_("It is rounded half-up to the cent, once.")], _priced(inquiry, answer))
    return Working([*answer.steps, amount], _due(answer), answer.positions)


def note_line(inquiry: Inquiry, line: Line) -> Working:
    now, billed = inquiry.charge(line), billed_before(inquiry, line)
    last = billed[-1][0] if billed else _month_documents(inquiry)[-1]
    before = inquiry.charge(line, last)
    changed = _changed(inquiry, before.positions, now.positions, last.as_of)
    if billed:
        sentence = _("Up to %(number)s, this is what had been billed for it.") % {"number": last.number}
    else:
        sentence = _("No earlier document billed it.")
    steps = [
        *now.steps,
        Step(_("Due now"), formula=_priced(inquiry, now)),
        Step(_("Billed before"), [sentence], _priced(inquiry, before), billed_reports(billed)),
        _changes(inquiry, line, last, changed, days=_is_metered(now) and _is_metered(before)),
        Step(
            _("Amount"),
            [_("A note bills what is due now, less what was billed before.")],
            inquiry.difference(_due(now), billed_total(billed)),
        ),
    ]
    positions = {*now.positions, *changed, *(document.position for document, _line in billed)}
    return Working(steps, _due(now) - billed_total(billed), positions)


def billed_before(inquiry: Inquiry, line: Line) -> list[Billed]:
    return [
        (document, each)
        for document in _month_documents(inquiry)
        for each in document.content.lines
        if (each.source, each.charge, each.point, each.asset) == (Source.MONTH, line.charge, line.point, line.asset)
    ]


def _month_documents(inquiry: Inquiry) -> list[Document]:
    of_month = (document for document in inquiry.earlier if document.month == inquiry.document.month)
    return [document for document in of_month if document.content.purpose in (Purpose.MONTH, Purpose.CLOSING)]


def _due(answer: ChargeAnswer) -> Decimal:
    return answer.line.amount if answer.line else ZERO


def _priced(inquiry: Inquiry, answer: ChargeAnswer) -> str:
    return money_equation(answer.amount, inquiry.regime.currency_symbol) if answer.amount else inquiry.money(ZERO)


def _is_metered(answer: ChargeAnswer) -> bool:
    return answer.recipe is not None and isinstance(answer.recipe.quantity, EnergyRecipe)


def _changed(inquiry: Inquiry, before: Collection[int], now: Collection[int], since: int) -> set[int]:
    """The later events that it now rests on, and those that replaced or withdrew what it rested on."""
    gone = Record.objects.filter(position__in=set(before) - set(now), superseded_at__lte=inquiry.snapshot.position)
    replacing = gone.values_list("superseded_at", flat=True)
    return {position for position in (*now, *replacing) if position > since}


def _changes(inquiry: Inquiry, line: Line, last: Document, changed: Collection[int], *, days: bool) -> Step:
    versions = {"then": last.rules_version, "now": inquiry.document.rules_version, "number": last.number}
    if not changed:
        sentence = _("The difference comes from the market's figures, and from no event of this point's own.")
        if last.rules_version != inquiry.document.rules_version:
            sentence = _(
                "No event of this point's own changed it. %(number)s followed version %(then)d of the rules, and "
                "this note follows version %(now)d."
            )
            sentence %= versions
        return Step(_("What changed"), [sentence])
    rows: list[list[Cell]] = [
        [str(event.position), event.subject, shown(event.recorded_at)] for event in source_events(inquiry, changed)
    ]
    tables = [Report(_("Events in between"), [_("Event"), _("Subject"), _("recorded at")], rows)]
    if days and (differing := list(_changed_days(inquiry, line, last))):
        headers = [_("Day"), _("Before (MWh)"), _("Now (MWh)"), _("Difference (MWh)")]
        tables.append(Report(_("Days whose energy changed"), headers, differing))
    sentence = _("These events were recorded after %(number)s, of %(day)s, was calculated.")
    return Step(_("What changed"), [sentence % {"number": last.number, "day": written(last.issued)}], tables=tables)


def _changed_days(inquiry: Inquiry, line: Line, last: Document) -> Iterator[list[Cell]]:
    snapshots = (inquiry.at(last), inquiry.snapshot)
    readings = (month_readings(snapshot, line.point or "", Month(line.period)) for snapshot in snapshots)
    before, now = (each.by_day(each.wh) for each in readings)
    return ([day, mwh(wh), mwh(now[day]), mwh(now[day] - wh)] for day, wh in before.items() if wh != now[day])
