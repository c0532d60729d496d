"""Any page gives its list, or one of its tables, as a workbook.

The page is asked for as usual, with one more parameter. So its own view decides who may see it, and what it holds.
"""

from collections.abc import Callable
from contextvars import ContextVar
from hashlib import sha256

from django.contrib import messages
from django.contrib.admin.views.main import PAGE_VAR
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.template import Context, Library
from django.utils.cache import add_never_cache_headers
from django.utils.text import slugify
from django.utils.translation import gettext as _

from peaje.web.kit.page import Table
from peaje.web.kit.read_only import download
from peaje.web.kit.sheets import list_report, table_report
from settlement.reports.report import Report
from settlement.reports.workbook import CONTENT_TYPE, reports_workbook
from tariffs.refusal import Refusal

PARAMETER, LIST = "_workbook", "list"
LONGEST_FILE_NAME = 80

register = Library()
# The tables that the page has drawn, while one of them is asked for.
_drawn = ContextVar[list[Table] | None]("tables drawn", default=None)


@register.simple_tag(takes_context=True)
def list_workbook_url(context: Context) -> str:
    query = context["request"].GET.copy()
    query.pop(PAGE_VAR, None)
    query[PARAMETER] = LIST
    return f"?{query.urlencode()}"


@register.simple_tag(takes_context=True)
def table_workbook_url(context: Context, table: Table) -> str:
    """Empty in the answer to a form, which no link can ask for again."""
    request = context.get("request")
    if not request or request.method != "GET" or not table.report.rows:
        return ""
    if (drawn := _drawn.get()) is not None:
        drawn.append(table)
    query = request.GET.copy()
    query[PARAMETER] = _key(table)
    return f"?{query.urlencode()}"


def _key(table: Table) -> str:
    """Not its place, which may be another table's by the time that the link is followed."""
    return sha256("\n".join(map(str, [table.report.title, *table.report.headers])).encode()).hexdigest()[:12]


class Workbooks:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.method != "GET" or PARAMETER not in request.GET:
            return self.get_response(request)
        query = request.GET.copy()
        wanted = query.pop(PARAMETER)[-1]
        request.GET, request.META["QUERY_STRING"] = query, query.urlencode()  # type: ignore[assignment]
        drawn: list[Table] = []
        token = _drawn.set(drawn)
        try:
            page = self.get_response(request)
        finally:
            _drawn.reset(token)
        if page.status_code != 200 or not page.get("Content-Type", "").startswith("text/html"):
            return page
        try:
            reports = _reports(page, drawn, wanted)
            content = reports_workbook(reports, title=reports[0].title, headed=wanted != LIST)
        except Refusal as refusal:
            for cause in refusal.causes:
                messages.error(request, cause)
            return HttpResponseRedirect(request.get_full_path())
        name = slugify(reports[0].title.replace("/", "-"))[:LONGEST_FILE_NAME] or "table"
        response = download(content, f"{name}.xlsx", CONTENT_TYPE)
        add_never_cache_headers(response)
        return response


def _reports(page: HttpResponseBase, drawn: list[Table], wanted: str) -> list[Report]:
    context = getattr(page, "context_data", None) or {}
    if wanted == LIST and "cl" in context:
        return [list_report(context["cl"], str(context["title"]))]
    if tables := [table for table in drawn if _key(table) == wanted]:
        return [table_report(table) for table in tables]
    raise Refusal(_("That table is no longer on this page."))
