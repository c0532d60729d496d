"""Which file a backup may take the place of: only one whose every event the new one holds too."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from peaje.backup.archive import DAMAGE, EVENTS, STATE, Manifest, is_backup, lines_of, manifest_of
from settlement.log.models import LogEntry
from settlement.log.projections import BATCH
from settlement.log.writer import head
from tariffs.refusal import Refusal


def require_replaceable(path: Path) -> None:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    if not (path.is_file() and is_backup(path)):
        raise Refusal(_("%(path)s exists and is not a backup, so it was left alone.") % {"path": path})
    try:
        with ZipFile(path) as archive:
            cause = _what_would_be_lost(archive, manifest_of(archive))
    except Refusal as refusal:
        cause = str(refusal)
    except DAMAGE as error:
        cause = _("It is damaged (%(cause)s), so what it holds is unknown.") % {"cause": str(error).partition("\n")[0]}
    if cause:
        refused = _("The backup %(path)s was left alone. %(cause)s To back up this installation, name another file.")
        raise Refusal(refused % {"path": path, "cause": cause})


def _what_would_be_lost(archive: ZipFile, manifest: Manifest) -> str | None:
    if not manifest.events:
        return _logins_lost(archive)
    if LogEntry.objects.filter(position=manifest.events, hash=manifest.head_hash).exists():
        return None
    counts = {"theirs": manifest.events, "ours": head()[0], "shared": _events_shared(archive)}
    if not counts["ours"]:
        cause = _("It holds %(theirs)d events, and this log is empty. Check PEAJE_HOME and DATABASE_URL.")
    elif not counts["shared"]:
        cause = _("It is of another installation: none of its %(theirs)d events is in this log.")
    elif counts["shared"] == counts["ours"]:
        cause = _("It is newer than this log: it holds %(theirs)d events, and this log only the first %(ours)d.")
    else:
        cause = _("It agrees with this log up to event %(shared)d, and then holds events that this log lacks.")
    return cause % counts


def _events_shared(archive: ZipFile) -> int:
    ours = LogEntry.objects.order_by("position").values_list("hash", flat=True).iterator(BATCH)
    return sum(entry["hash"] == own for entry, own in zip(lines_of(archive, EVENTS), ours, strict=False))


def _logins_lost(archive: ZipFile) -> str | None:
    """Every log starts empty, so only its users tell whose such a backup is."""
    names = [row["fields"]["username"] for row in lines_of(archive, STATE) if row["model"] == User._meta.label_lower]
    if names and not User.objects.filter(username__in=names).exists():
        return _("It is of another installation: it holds no events, and none of its users is here.")
    return None


@contextmanager
def in_turn(path: Path) -> Iterator[None]:
    """One backup at a time to a file, so that a slow one cannot replace a later one."""
    lock = path.with_name(f".peaje-backup-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}.lock")
    with ExitStack() as stack:
        # A file system without locks must still get its backup.
        with suppress(OSError):
            while True:
                file = stack.enter_context(lock.open("ab"))
                fcntl.flock(file, fcntl.LOCK_EX)
                # Whoever held it before has removed it, and a third may have made another.
                with suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                        break
                file.close()
        try:
            yield
        finally:
            with suppress(OSError):
                lock.unlink()
