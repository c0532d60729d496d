"""Positions in the log as events that a reader can recognise, with their files."""

from collections.abc import Collection

from django.utils.translation import gettext as _

from billing.claims.events import ClaimEvent
from billing.documents.events import DocumentIssued
from billing.explanation.content import SourceEvent, SourceFile
from billing.explanation.inquiry import Inquiry
from settlement.files.vocabulary import shown_table
from settlement.intake.words import key_in_words
from settlement.log.events import Event
from settlement.log.models import LogEntry
from settlement.metering.projection import EnergyMetered
from settlement.rates.events import RatesCarriedForward, TariffApproved, TariffCalculated
from settlement.register.models import Record
from settlement.register.rows import Row, RowWithdrawn
from settlement.register.spelling import slug
from settlement.register.tables import AgentRegistered
from settlement.reports.report import written
from settlement.true_up.events import TrueUpApproved, TrueUpCalculated


def source_events(inquiry: Inquiry, positions: Collection[int]) -> list[SourceEvent]:
    entries = list(LogEntry.objects.filter(position__in=positions).order_by("position"))
    loaded = LogEntry.objects.in_bulk({position for entry in entries for position in _file_positions(entry)})
    return [
        SourceEvent(
            position=entry.position,
            type=entry.type,
            subject=_subject(entry.recorded().event),
            recorded_at=entry.recorded_at,
            actor=None if inquiry.for_agent else entry.actor,
            files=_files(inquiry, entry, [loaded[position] for position in _file_positions(entry)]),
        )
        for entry in entries
    ]


def _file_positions(entry: LogEntry) -> list[int]:
    """Readings come from several files at once, which their event names itself."""
    return [entry.origin["file"]] if entry.origin else entry.payload.get("files", [])


def _files(inquiry: Inquiry, entry: LogEntry, loaded: Collection[LogEntry]) -> list[SourceFile]:
    return [
        SourceFile(
            position=file.position,
            name=None if inquiry.for_agent and _names_others(inquiry, file.payload["name"]) else file.payload["name"],
            row=entry.origin.get("row") if entry.origin else None,
            sha256=file.payload["blob"],
        )
        for file in loaded
    ]


def _names_others(inquiry: Inquiry, file_name: str) -> bool:
    def others() -> set[str]:
        agent, snapshot = inquiry.document.agent, inquiry.snapshot
        agents = [row for row in snapshot.rows(AgentRegistered) if row.agent != agent]
        points = Record.objects.as_of(snapshot.position).filter(table="points")
        own = set(points.filter(data__agent=agent).values_list("subject", flat=True))
        names = (*(row.agent for row in agents), *(row.name for row in agents), *(snapshot.subjects("points") - own))
        return {words for name in names if (words := _words(name)).strip("_")}

    words = _words(file_name)
    return any(name in words for name in inquiry.snapshot.keep(("names of others", inquiry.document.agent), others))


def _words(text: str) -> str:
    return f"_{slug(text)}_"


def _subject(event: Event) -> str:
    match event:
        case Row():
            return f"{_(event.title)}: {key_in_words(event.table, event.key)}"
        case RowWithdrawn():
            return _("Withdrawn from %(table)s: %(key)s") % {"table": shown_table(event.table), "key": event.key}
        case EnergyMetered():
            days = {"first": written(event.first_day), "last": written(event.last_day)}
            return _("Readings from %(first)s to %(last)s") % days
        case DocumentIssued():
            return f"{event.content.kind.label} {event.number}"
        case ClaimEvent():
            return f"{_('Claim')} {event.claim}"
        case TariffCalculated():
            return _("Tariff %(year)d, run %(run)d") % vars(event)
        case TrueUpCalculated():
            return _("True-up %(year)d, run %(run)d") % vars(event)
        case TariffApproved() | TrueUpApproved():
            return _("Run %(run)d approved in %(reference)s") % vars(event)
        case RatesCarriedForward():
            return _("Rates carried forward into %(year)d") % vars(event)
    return event.stream
