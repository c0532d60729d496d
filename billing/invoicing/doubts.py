"""What makes a document, or a run, look like a slip."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum
from django.utils.translation import gettext as _

from billing.documents.content import Content, Kind, Purpose
from billing.documents.events import InvoiceIssued, NoteIssued
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months, standing_documents
from billing.invoicing.proposals.events import NoteProposed
from settlement.intake.dates_ahead import future_doubt, too_far_ahead
from settlement.log.doubts import Written
from settlement.metering.meters import meter_days
from settlement.protocol.in_force import regime_of, today
from settlement.rates.in_force import rates_in_force
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.money import ZERO
from tariffs.refusal import Doubt, Refusal, listing


def run_doubts(snapshot: Snapshot, month: Month, contents: Sequence[Content]) -> Iterator[Doubt]:
    """Of a billing run, so that its drafts show them too."""
    if any(not content.issuer.tax_id for content in contents):
        yield Doubt(_("The documents would carry no tax id of their issuer. Set the parameter issuer_tax_id."))
    if any(content.kind == Kind.INVOICE for content in contents) and (skipped := _unissued_before(snapshot, month)):
        text = _("%(month)s would be issued while %(months)s is not. Interest and true-ups go on the first invoice.")
        yield Doubt(text % {"month": month, "months": listing(skipped)})


def date_warnings(snapshot: Snapshot, contents: Sequence[Content]) -> list[str]:
    """What issuing them would say of their date, before it is done."""
    warnings: list[str] = []
    for day, kind in dict.fromkeys((content.issued, content.kind) for content in contents):
        title = _((InvoiceIssued if kind == Kind.INVOICE else NoteIssued).title)
        if cause := too_far_ahead(snapshot, day):
            raise Refusal(f"{title}: {cause}.")
        if day > today(snapshot):
            warnings.append(future_doubt(title, [day]))
        if standing_documents(snapshot).filter(issued__gt=day).exists():
            warnings.append(_("The date %(day)s is before that of an issued document.") % {"day": day})
    return list(dict.fromkeys(warnings))


def _unissued_before(snapshot: Snapshot, month: Month) -> list[Month]:
    """Since the first month billed or, before there is one, since the first with readings and rates."""
    billed = issued_months(snapshot) | {row.month for row in snapshot.rows(HistoryBilled)}
    if earlier := [each for each in billed if each < month]:
        since, found = min(earlier), []
        while (since := since.shift(1)) < month:
            found.append(since)
        return [each for each in found if each not in billed]
    read = meter_days(snapshot, date.min, month.shift(-1).last_day).filter(total_wh__gt=0).dates("day", "month")
    return [each for each in map(Month.of, read) if _has_rates(snapshot, each)]


def _has_rates(snapshot: Snapshot, month: Month) -> bool:
    with suppress(Refusal):
        return bool(rates_in_force(snapshot, regime_of(snapshot).calendar.year_of(month)))
    return False


def credits_above_their_invoices(wrote: Written) -> Iterator[Doubt]:
    """Asked when a manual note is proposed, and again when it is issued."""
    notes = [note.content for note in wrote.of(NoteIssued) if note.content.purpose == Purpose.MANUAL]
    asked = [(note.agent, note.corrects, note.total) for note in notes]
    asked += [(each.agent, each.corrects, each.amount) for each in wrote.of(NoteProposed) if each.charge]
    for agent, number, amount in asked:
        if amount < 0 and -amount > (most := _creditable(Snapshot(wrote.before), agent, number)):
            if number:
                text = _("The credit of %(amount)s is above the %(most)s that is left of %(number)s.")
            else:
                text = _("The credit of %(amount)s is above the largest invoice of %(agent)s, which is %(most)s.")
            yield Doubt(text % {"amount": written(-amount), "most": written(most), "number": number, "agent": agent})


def _creditable(snapshot: Snapshot, agent: str, number: str | None) -> Decimal:
    documents = standing_documents(snapshot).filter(agent=agent)
    if number is None:
        return max(documents.filter(kind=Kind.INVOICE).aggregate(most=Max("total", default=ZERO))["most"], ZERO)
    family = documents.filter(number=number) | documents.filter(corrects=number)
    return max(family.aggregate(left=Sum("total", default=ZERO))["left"], ZERO)
