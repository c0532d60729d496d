import json
import re
from pathlib import PurePath

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.urls import URLPattern
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import link, link_to, page_url, verbatim
from peaje.web.kit.lists import values_filter
from peaje.web.kit.page import Button, Facts, Listing, Page, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.kit.rows import file_link, table_title
from settlement.intake.evidence import FileLoaded
from settlement.intake.words import key_in_words, row_kinds
from settlement.log import blobs
from settlement.log.events import EVENT_TYPES
from settlement.log.models import LogEntry
from tariffs.refusal import Refusal

# By the first word of a stream that is no table's.
STREAMS = {
    "bank lines": gettext_lazy("Bank lines"),
    "bank matches": gettext_lazy("Applied bank lines"),
    "bank statements": gettext_lazy("Bank statements"),
    "billing runs": gettext_lazy("Billing runs"),
    "claims": gettext_lazy("Claims"),
    "closes": gettext_lazy("Closes of months"),
    "declarations": gettext_lazy("Peak declarations"),
    "documents": gettext_lazy("Invoices and notes"),
    "files": gettext_lazy("Files"),
    "finding": gettext_lazy("Findings"),
    "fiscal": gettext_lazy("Electronic invoices"),
    "proposals": gettext_lazy("Proposed notes"),
    "readings": gettext_lazy("Readings"),
    "tariffs": gettext_lazy("Tariffs"),
    "true-ups": gettext_lazy("True-ups"),
}


def stream_title(stream: str) -> str:
    family, key = [*re.split("[/:]", stream, maxsplit=1), ""][:2]
    if family in row_kinds():
        return f"{table_title(family)}: {key_in_words(family, key)}"
    title = str(STREAMS.get(family, family))
    return f"{title}: {key}" if key else title


def event_title(type_name: str) -> str:
    return _(EVENT_TYPES[type_name].title) if type_name in EVENT_TYPES else type_name


class EventAdmin(ReadOnlyAdmin):
    list_display = ["position", "title", "stream_start", "version", "actor", "recorded_at"]
    list_filter = [
        "recorded_at",
        values_filter("type", gettext_lazy("type"), label=event_title),
        values_filter("actor", gettext_lazy("recorded by")),
    ]
    ordering = ["-position"]
    search_fields = ["=position", "stream", "type", "actor", "=hash"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).defer("payload")

    def name_of(self, obj: LogEntry) -> str:
        return f"{obj.position} · {event_title(obj.type)}"

    @admin.display(description=gettext_lazy("type"), ordering="type")
    def title(self, entry: LogEntry) -> str:
        return event_title(entry.type)

    @admin.display(description=gettext_lazy("stream"), ordering="stream")
    def stream_start(self, entry: LogEntry) -> str:
        return Truncator(stream_title(entry.stream)).chars(50)

    def page(self, request: HttpRequest, obj: LogEntry) -> Page:
        origin = obj.origin or {}
        # Readings come from several files at once, which their event names itself.
        files = [origin["file"]] if origin else obj.payload.get("files", [])
        previous = verbatim(obj.previous_hash)
        details = [
            *fields(obj, "position"),
            (_("type"), verbatim(obj.type)),
            *fields(obj, "schema_version"),
            (_("stream"), link(page_url(LogEntry, "changelist", stream=obj.stream), stream_title(obj.stream))),
            *fields(obj, "version", "actor", "recorded_at"),
            *((_("File"), file_link(entry)) for entry in LogEntry.objects.filter(pk__in=files).order_by("position")),
            (_("Row"), origin.get("row")),
        ]
        chain = [
            (_("hash"), verbatim(obj.hash)),
            (_("previous hash"), link_to(LogEntry, obj.position - 1, previous) if obj.position > 1 else previous),
        ]
        payload = Listing(_("Payload"), json.dumps(obj.payload, indent=2, ensure_ascii=False))
        page = Page(sections=[Facts(_("Details"), details), Facts(_("Hash chain"), chain), payload])
        if obj.calculate_hash() != obj.hash:
            page.errors = [_("This event does not match its hash: it was altered after it was recorded.")]
        if obj.type == FileLoaded.__name__:
            page.buttons.append(Button(_("Download the file"), page_url(LogEntry, "file", obj.pk), "download"))
        return page

    def routes(self) -> list[URLPattern]:
        return [self.route("<path:object_id>/file/", "file", self.file)]

    def file(self, request: HttpRequest, entry: LogEntry) -> FileResponse:
        event = entry.recorded().event
        if not isinstance(event, FileLoaded):
            raise Refusal(_("Event %(position)d holds no file.") % {"position": entry.position})
        # Never as its own type, or a loaded HTML file would run in the admin's origin.
        return download(blobs.fetch(event.blob), PurePath(event.name).name, "application/octet-stream")
