"""`backup`: one consistent view of the database, taken while the service runs."""

import hashlib
import json
import os
import tempfile
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.core import serializers
from django.utils import timezone
from django.utils.translation import gettext as _

from peaje.backup.archive import BLOBS, EVENTS, FORMAT, MANIFEST, STATE, Manifest, state_models
from peaje.backup.replacing import in_turn, require_replaceable
from settlement.log import blobs
from settlement.log.audit import chain_differences, one_view
from settlement.log.codec import to_bytes
from settlement.log.models import Blob, LogEntry
from settlement.log.projections import BATCH
from settlement.log.writer import head
from tariffs.refusal import Refusal, refuse_if_any


def back_up(path: Path) -> Manifest:
    """The file appears whole or not at all, readable by its owner alone. It replaces only this log's backups."""
    try:
        require_replaceable(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with in_turn(path), tempfile.TemporaryDirectory(prefix=".peaje-backup-", dir=path.parent) as folder, one_view():
            partial = Path(folder) / "partial"
            partial.touch(0o600)
            with partial.open("wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    manifest = _write(archive)
                file.flush()
                os.fsync(file.fileno())
            # Again, and against the view that was written: another file may have arrived meanwhile.
            require_replaceable(path)
            partial.replace(path)
    except OSError as error:
        raise Refusal(_("%(path)s cannot be written: %(cause)s") % {"path": path, "cause": error.strerror}) from error
    return manifest


def _write(archive: ZipFile) -> Manifest:
    # A backup that could not be restored must not replace one that can.
    refuse_if_any(chain_differences())
    with archive.open(EVENTS, "w", force_zip64=True) as member:
        for entry in LogEntry.objects.order_by("position").values().iterator(BATCH):
            plain = {**entry, "recorded_at": entry["recorded_at"].isoformat()}
            member.write(json.dumps(plain, ensure_ascii=False).encode() + b"\n")
    digests = list(Blob.objects.order_by("digest").values_list("digest", flat=True))
    for digest in digests:
        archive.writestr(BLOBS + digest, blobs.fetch(digest))
    state = hashlib.sha256()
    with archive.open(STATE, "w", force_zip64=True) as member:
        for model in state_models():
            rows = model._default_manager.order_by("pk").iterator(BATCH)
            while batch := list(islice(rows, BATCH)):
                text = serializers.serialize(
                    "jsonl", batch, use_natural_foreign_keys=True, use_natural_primary_keys=True
                )
                member.write(text.encode())
                state.update(text.encode())
    events, head_hash = head()
    manifest = Manifest(
        format=FORMAT,
        version=version("peaje"),
        made_at=timezone.now(),
        events=events,
        head_hash=head_hash,
        blobs=len(digests),
        state_sha256=state.hexdigest(),
    )
    archive.writestr(MANIFEST, to_bytes(manifest))
    return manifest
