from celery import shared_task
from django.utils import timezone

from billing.delivery.queueing import queue_documents, queue_reminders
from billing.delivery.sending import send_due
from billing.invoicing.jobs import submit_last_months_draft
from billing.invoicing.pending.jobs import submit_check
from billing.receivables.jobs import submit_daily_interest
from billing.year_close.jobs import submit_draft_true_ups, submit_projection


@shared_task(name="billing.draft_last_month", ignore_result=True)
def draft_last_month() -> None:
    submit_last_months_draft()


@shared_task(name="billing.check_pending", ignore_result=True)
def check_pending() -> None:
    submit_check()


@shared_task(name="billing.accrue_interest", ignore_result=True)
def accrue_interest() -> None:
    submit_daily_interest()


@shared_task(name="billing.draft_true_ups", ignore_result=True)
def draft_true_ups() -> None:
    submit_draft_true_ups()


@shared_task(name="billing.project_true_up", ignore_result=True)
def project_true_up() -> None:
    submit_projection()


@shared_task(name="billing.deliver", ignore_result=True)
def deliver() -> None:
    now = timezone.now()
    queue_documents(now)
    send_due(now)


@shared_task(name="billing.remind", ignore_result=True)
def remind() -> None:
    queue_reminders(timezone.now())
