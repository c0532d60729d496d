from contextlib import suppress

from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.documents.models import Document
from billing.ledger.models import MonthClose
from billing.receivables.models import AgentAccount
from peaje.web.kit.page import Section
from peaje.web.kit.read_only import may_view
from peaje.web.kit.steps import Steps
from peaje.web.staff.home.books import next_close
from peaje.web.staff.home.checklist import Checklist
from peaje.web.staff.home.collection import guarantee_warnings, missed_instalments
from peaje.web.staff.home.glance import money_at_a_glance
from peaje.web.staff.home.money import overdue_by_agent, overdue_sections, revenue_sections
from peaje.web.staff.home.progress import billed_months, month_in_hand
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import BadValue, CalendarMonth
from settlement.register.snapshot import Snapshot


def overview(request: HttpRequest) -> list[Section]:
    snapshot = Snapshot.latest()
    month = month_in_hand(snapshot)
    with suppress(BadValue):
        month = CalendarMonth("month").parse(request.GET.get("month", month))
    checklist = Checklist(request, snapshot, month)
    sections: list[Section] = [checklist.section()]
    if others := list(checklist.other_work()):
        sections.append(Steps(_("Also waiting"), others))
    if may_view(request, MonthClose) and (billed_months(snapshot) or MonthClose.objects.exists()):
        sections.append(next_close(request, snapshot))
    if may_view(request, Document):
        sections += revenue_sections(snapshot, regime_of(snapshot).calendar.year_of(month))
    if may_view(request, AgentAccount):
        day = today(snapshot)
        overdue = overdue_by_agent(snapshot, day)
        sections += money_at_a_glance(snapshot, day, overdue)
        sections += missed_instalments(snapshot, day)
        sections += overdue_sections(snapshot, day, overdue)
        sections += guarantee_warnings(snapshot, day)
    return sections
