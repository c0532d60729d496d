"""References that Peaje gives to what staff record. They are no documents' numbers."""

from typing import TypeVar

from django.utils.translation import gettext as _

from settlement.register.columns import quoted
from settlement.register.models import Record
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal

R = TypeVar("R", bound=Row)


def next_reference(kind: type[Row], prefix: str) -> str:
    """Withdrawn rows count, so that none is given twice."""
    return f"{prefix}-{Record.objects.filter(table=kind.table).count() + 1:08}"


def standing_row(snapshot: Snapshot, kind: type[R], reference: str) -> R:
    if reference not in snapshot.by_subject(kind):
        cause = _("%(table)s has no %(reference)s, or it was already decided or undone.")
        raise Refusal(cause % {"table": _(kind.title), "reference": quoted(reference)})
    return snapshot.by_subject(kind)[reference][0]
