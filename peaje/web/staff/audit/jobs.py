from collections.abc import Iterable
from datetime import timedelta

from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, TextField, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import badge, link_to, page_url
from peaje.web.kit.lists import values_filter
from peaje.web.kit.operations import job_view
from peaje.web.kit.page import Facts, Page, Section, fields, first_rows
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.kit.second_yes import Confirmation, SecondYes, as_answered, yes_is_missing
from settlement.jobs.kinds import JOB_KINDS
from settlement.jobs.models import Job
from settlement.jobs.queue import submit
from settlement.reports.report import Cell, Report
from tariffs.refusal import Refusal

REFRESH_SECONDS = 2
UNTAKEN_AFTER = timedelta(seconds=30)
JOBS_AT_HOME = 5
SHOWN_AT_HOME_FOR = timedelta(days=14)
SUBJECT = Coalesce(KT("arguments__month"), KT("arguments__year"), Value(""), output_field=TextField())
TONES: dict[str, str] = {
    Job.State.QUEUED: "plain",
    Job.State.RUNNING: "busy",
    Job.State.DONE: "good",
    Job.State.REFUSED: "warning",
    Job.State.FAILED: "bad",
}


def kind_title(kind: str) -> str:
    return _(JOB_KINDS[kind].title) if kind in JOB_KINDS else kind


def waits_for_yes(request: HttpRequest, job: Job) -> bool:
    """Whether only doubts stopped it, and this user may answer them: the one who started it, in the browser."""
    view = job_view(job.kind)
    stopped = job.state == Job.State.REFUSED and job.in_browser and bool(job.doubts) and not job.result
    own = job.actor == request.user.get_username()
    return stopped and own and view is not None and request.user.has_perm(view.permission)


class JobAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "state_badge", "news", "actor", "requested_at"]
    list_filter = ["state", values_filter("kind", gettext_lazy("kind"), label=kind_title), "requested_at"]
    ordering = ["-requested_at"]
    search_fields = ["actor", "outcome", "arguments"]

    def has_view_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        """Whoever may start a job may also follow their own."""
        if obj and obj.actor == request.user.get_username() and (view := job_view(obj.kind)):
            return request.user.has_perm(view.permission) or super().has_view_permission(request, obj)
        return super().has_view_permission(request, obj)

    @admin.display(description=gettext_lazy("state"), ordering="state")
    def state_badge(self, job: Job) -> str:
        return badge(job.get_state_display(), TONES[job.state])

    @admin.display(description=gettext_lazy("outcome"))
    def news(self, job: Job) -> str:
        return Truncator(job.outcome or job.progress).chars(80)

    def page(self, request: HttpRequest, obj: Job) -> Page:
        is_done = obj.state == Job.State.DONE
        page = Page()
        if not obj.is_open and (view := job_view(obj.kind)):
            page = view.result(request, obj) if is_done else view.refusal(request, obj)
        progress = _("Waiting for a worker") if obj.state == Job.State.QUEUED else obj.progress
        details = [
            (_("state"), self.state_badge(obj)),
            (_("progress"), progress),
            (_("outcome"), obj.outcome if is_done else None),
            *fields(obj, "actor", "requested_at", "started_at", "finished_at"),
            (_("attempts"), obj.attempts if obj.attempts > 1 else None),
        ]
        page.sections.insert(0, Facts(_("Details"), details))
        page.errors = [] if is_done else obj.outcome.splitlines()
        if waits_for_yes(request, obj):
            explanation = _("A doubt stopped this job. With your yes it runs again, just as you asked for it.")
            page.sections.insert(0, Confirmation(page_url(Job, "yes", obj.pk), explanation, SecondYes(obj.doubts)))
            page.errors = []
        asked = [text for each in page.sections if isinstance(each, Confirmation) for text in each.second_yes.doubts]
        page.warnings = [text for text in (*obj.warnings, *page.warnings) if text not in asked]
        if obj.state == Job.State.QUEUED and timezone.now() - obj.requested_at > UNTAKEN_AFTER:
            page.warnings = [
                _(
                    "No worker has taken this job yet: they are all busy, or none is running. It will start by itself "
                    "as soon as one is free. If this goes on, tell whoever administers Peaje."
                )
            ]
        page.refresh = REFRESH_SECONDS if obj.is_open else None
        return page

    def routes(self) -> list[URLPattern]:
        return [self.post_route("<path:object_id>/yes/", "yes", self.run_with_yes)]

    def run_with_yes(self, request: HttpRequest, object_id: str) -> HttpResponse:
        """A second click leads to the job that the first one started."""
        job = self.require(request, object_id)
        if not waits_for_yes(request, job):
            raise Refusal(_("That job is not waiting for your yes."))
        if SecondYes(job.doubts).given_in(request):
            with as_answered(request):
                job = submit(job.kind, actor=job.actor, occasion=f"yes to {job.pk}", **job.arguments)
        else:
            messages.warning(request, yes_is_missing())
        return redirect(page_url(Job, "change", job.pk))

    def home_sections(self, request: HttpRequest) -> list[Section]:
        """Those still running, and those that went wrong and that no later try has mended."""
        same_work = Job.objects.filter(kind=OuterRef("kind"), requested_at__gt=OuterRef("requested_at"))
        later = same_work.annotate(subject=SUBJECT).filter(subject=OuterRef("subject"))
        recent = self.get_queryset(request).filter(requested_at__gt=timezone.now() - SHOWN_AT_HOME_FOR)
        jobs = recent.exclude(state=Job.State.DONE).annotate(subject=SUBJECT).filter(~Exists(later))
        return first_rows(lambda most: self._report(jobs[:most]), JOBS_AT_HOME, page_url(Job, "changelist"))

    def _report(self, jobs: Iterable[Job]) -> Report:
        rows: list[list[Cell]] = [
            [link_to(Job, job.pk, job), self.state_badge(job), self.news(job), job.actor, job.requested_at]
            for job in jobs
        ]
        headers = [_("job"), _("state"), _("outcome"), _("requested by"), _("requested at")]
        return Report(_("Jobs that are running or went wrong"), headers, rows)
