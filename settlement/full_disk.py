"""Telling a full disk from the errors that it comes out as."""

import errno
import tempfile

from django.utils.translation import gettext as _

from tariffs.refusal import Refusal

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
POSTGRES_DISK_FULL = "53100"


def full_disk(error: BaseException | None) -> Refusal | None:
    """The refusal to give in place of this error, if a full disk is behind it."""
    while error is not None:
        if getattr(error, "sqlstate", None) == POSTGRES_DISK_FULL:
            return Refusal(_("The disk that holds the database is full. Free some space on it, and try again."))
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            return no_room_for(error.filename)
        # Python chooses that folder by writing in each candidate, and does not say why it could not.
        if isinstance(error, FileNotFoundError) and "No usable temporary directory" in str(error):
            return Refusal(_("No folder takes temporary files: their disk is full or read-only. Check TMPDIR."))
        # A refusal that knows its file has named it already.
        error = None if isinstance(error, Refusal) else error.__cause__ or error.__context__
    return None


def no_room_for(path: object) -> Refusal:
    if path:
        return Refusal(
            _("The disk that holds %(path)s is full. Free some space on it, and try again.") % {"path": path}
        )
    cause = _("A disk is full: that of the temporary files (%(path)s), or of the output. Free some space on it.")
    return Refusal(cause % {"path": tempfile.tempdir or "TMPDIR"})
