from typing import Any

from django.db import connections
from django.utils.translation import gettext as _

from peaje.celery import app
from peaje.processes import stop_with_supervisor
from peaje.task_signals import watch_tasks
from settlement.command import PlainCommand
from settlement.protocol.in_force import regime_in_force


class Command(PlainCommand):
    help = _("Run the scheduler alone, which queues the periodic jobs.")
    needs_queue = True

    def handle(self, *args: Any, **options: Any) -> None:
        stop_with_supervisor()
        watch_tasks()
        app.conf.update(CELERY_TIMEZONE=regime_in_force().calendar.time_zone)
        connections.close_all()
        # This scheduler keeps no file to be corrupted or fought over. A run that it misses while it is
        # down is made good by the next one, since every periodic job looks at what is still to do.
        app.start(["--quiet", "beat", "--loglevel=INFO", "--scheduler=celery.beat:Scheduler"])
