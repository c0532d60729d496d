"""`restore`: a backup into an empty installation, all of it or none."""

from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from django.contrib.auth.models import Permission, User
from django.core import serializers
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.core.serializers.base import DeserializationError
from django.db import (
    DEFAULT_DB_ALIAS,
    DataError,
    IntegrityError,
    InternalError,
    ProgrammingError,
    connection,
    transaction,
)
from django.utils.translation import gettext as _

from peaje.backup.archive import (
    BLOBS,
    DAMAGE,
    EVENTS,
    STATE,
    Manifest,
    lines_of,
    manifest_of,
    sha256_of,
    state_models,
)
from settlement.log import blobs
from settlement.log.audit import rebuild
from settlement.log.models import LogEntry
from settlement.log.projections import BATCH
from settlement.log.writer import head, lock_log
from tariffs.refusal import Refusal

# The log's own guards refuse a broken chain.
REFUSED_ROWS = (DeserializationError, DataError, IntegrityError, InternalError, ProgrammingError)


def restore(path: Path) -> Manifest:
    try:
        with ZipFile(path) as archive, transaction.atomic():
            manifest = manifest_of(archive)
            lock_log()
            if LogEntry.objects.exists() or User.objects.exists():
                raise Refusal(_("This installation is not empty. Restore into a new home, or a new database."))
            _restore_log(archive, manifest)
            _restore_state(archive, manifest)
    except OSError as error:
        raise Refusal(_("%(path)s cannot be read: %(cause)s") % {"path": path, "cause": error.strerror}) from error
    except DAMAGE + REFUSED_ROWS as error:
        cause = _("%(path)s is not a Peaje backup, or is damaged (%(cause)s). Nothing was restored.")
        raise Refusal(cause % {"path": path, "cause": str(error).partition("\n")[0]}) from error
    return manifest


def _restore_log(archive: ZipFile, manifest: Manifest) -> None:
    for name in archive.namelist():
        if name.startswith(BLOBS) and BLOBS + blobs.store(archive.read(name)) != name:
            raise ValueError(name)
    entries = (
        LogEntry(**each | {"recorded_at": datetime.fromisoformat(each["recorded_at"])})
        for each in lines_of(archive, EVENTS)
    )
    while batch := list(islice(entries, BATCH)):
        LogEntry.objects.bulk_create(batch)
    if head() != (manifest.events, manifest.head_hash):
        raise ValueError(EVENTS)
    # It checks every hash, and that no blob is missing, before it replays.
    rebuild()


def _restore_state(archive: ZipFile, manifest: Manifest) -> None:
    if sha256_of(archive, STATE) != manifest.state_sha256:
        raise ValueError(STATE)
    known = {each.natural_key() for each in Permission.objects.select_related("content_type")}
    rows = (_with_known_permissions(row, known) for row in lines_of(archive, STATE))
    for each in serializers.deserialize("python", rows, ignorenonexistent=True):
        each.save()
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), state_models()):
            cursor.execute(statement)
    # The roles get this release's permissions, as after an upgrade.
    emit_post_migrate_signal(0, False, DEFAULT_DB_ALIAS)


def _with_known_permissions(row: dict[str, Any], known: set[tuple[str, str, str]]) -> dict[str, Any]:
    for name in {"permissions", "user_permissions"} & row["fields"].keys():
        row["fields"][name] = [key for key in row["fields"][name] if tuple(key) in known]
    return row
