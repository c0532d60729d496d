"""Values as a page shows them. Links and badges are safe strings, so a `Report` can hold them."""

from collections.abc import Iterable
from dataclasses import replace
from urllib.parse import urlencode

from django.contrib.admin.utils import quote
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html

from settlement.log.models import LogEntry
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report


def currency_symbol() -> str:
    return regime_of(Snapshot.latest()).currency_symbol


def page_url(model: type[Model], page: str, key: object = None, /, **query: object) -> str:
    """`page` is `changelist`, `change`, or the name of one of the admin's own routes."""
    name = f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}"
    url = reverse(name, args=[] if key is None else [quote(str(key))])
    return f"{url}?{urlencode(query)}" if query else url


def link(url: str, text: object) -> str:
    return format_html('<a class="console-link" href="{}">{}</a>', url, text)


def link_to(model: type[Model], key: object, text: object = None) -> str:
    return link(page_url(model, "change", key), key if text is None else text)


def code_link(model: type[Model], code: str, **query: object) -> str:
    """A link to an agent or a point, whichever row now holds it."""
    return link(page_url(model, "find", code=code, **query), code)


def event_link(position: int) -> str:
    return link_to(LogEntry, position)


def with_column(report: Report, index: int, cells: Iterable[Cell]) -> Report:
    """The report with other cells, such as links, at the top of one column. Rows past them, its totals, stay."""
    rows = [list(row) for row in report.rows]
    for row, cell in zip(rows, cells, strict=False):
        row[index] = cell
    return replace(report, rows=rows)


def badge(text: object, tone: str = "plain") -> str:
    """`tone` is `plain`, `good`, `busy`, `warning` or `bad`."""
    return format_html('<span class="console-badge console-{}">{}</span>', tone, text)


def verbatim(text: str) -> str:
    return format_html('<code class="console-code">{}</code>', text)
