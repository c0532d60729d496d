import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from settlement.jobs.kinds import JOB_KINDS


class Job(models.Model):
    """The truth about a piece of work. Redis only carries its id, and may lose or repeat it."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        REFUSED = "refused", _("Refused")
        FAILED = "failed", _("Failed")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    kind = models.TextField(_("kind"))
    arguments = models.JSONField(_("arguments"))
    # Set by a schedule, so that two schedulers firing together make one job.
    occasion = models.TextField(null=True, unique=True)
    actor = models.TextField(_("requested by"))
    # Of one started in the browser, where a doubt stops it unless its receipt is among the accepted.
    in_browser = models.BooleanField(default=False)
    accepted = models.JSONField(default=list)
    state = models.TextField(_("state"), choices=State, default=State.QUEUED)
    attempts = models.IntegerField(_("attempts"), default=0)
    progress = models.TextField(_("progress"), default="")
    # A summary when it is done; the cause when it is not.
    outcome = models.TextField(_("outcome"), default="")
    warnings = models.JSONField(_("warnings"), default=list)
    # Those that it met, whether or not they stopped it.
    doubts = models.JSONField(default=list)
    result = models.JSONField(_("result"), default=dict)
    requested_at = models.DateTimeField(_("requested at"), default=timezone.now)
    queued_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(_("started at"), null=True)
    finished_at = models.DateTimeField(_("finished at"), null=True)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        indexes = [models.Index(fields=["state"], name="job_by_state")]

    def __str__(self) -> str:
        title = gettext(JOB_KINDS[self.kind].title) if self.kind in JOB_KINDS else self.kind
        subject = self.arguments.get("month") or self.arguments.get("year")
        return f"{title} {subject}" if subject else title

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES


OPEN_STATES = (Job.State.QUEUED, Job.State.RUNNING)


class JobPart(models.Model):
    """A piece of a running job that any worker may do. It is deleted once the job has its result."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    kind = models.TextField()
    # JSON as bytes: jsonb would rewrite the floats.
    arguments = models.BinaryField()
    result = models.BinaryField(null=True)
    worker = models.TextField(default="")

    def __str__(self) -> str:
        return self.kind
