from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.log.audit import rebuild


class Command(command.Command):
    help = _("Drop the projections and replay the log.")

    def run(self, **options: Any) -> command.Output:
        events = rebuild()
        return command.Output({"events": events}, [_("Replayed %(count)d events.") % {"count": events}])
