"""What Celery beat starts, and when. Hours are local."""

from celery.schedules import crontab

BEAT_SCHEDULE = {
    # A sweep that waited behind a backlog is dropped, or it would send that backlog again.
    "sweep-jobs": {"task": "settlement.sweep_jobs", "schedule": crontab(), "options": {"expires": 60}},
    "deliver": {"task": "billing.deliver", "schedule": crontab(), "options": {"expires": 60}},
    "check-pending": {"task": "billing.check_pending", "schedule": crontab(), "options": {"expires": 60}},
    "remind": {"task": "billing.remind", "schedule": crontab(hour=9, minute=0)},
    "draft-last-month": {"task": "billing.draft_last_month", "schedule": crontab(hour=6, minute=0)},
    "accrue-interest": {"task": "billing.accrue_interest", "schedule": crontab(hour=1, minute=0)},
    "draft-tariffs": {"task": "settlement.draft_tariffs", "schedule": crontab(hour=2, minute=0)},
    "draft-true-ups": {"task": "billing.draft_true_ups", "schedule": crontab(hour=3, minute=0)},
    # Asked daily and done once a month, so that a day without a scheduler does not lose the month.
    "project-true-up": {"task": "billing.project_true_up", "schedule": crontab(hour=4, minute=0, day_of_month="10-31")},
}
