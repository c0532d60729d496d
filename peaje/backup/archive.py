"""The backup's layout, which is a stored format: a ZIP archive of JSON and of the blobs as they are."""

import hashlib
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import msgspec
from django.apps import apps
from django.core.serializers import sort_dependencies
from django.db.models import Model
from django.utils.translation import gettext as _

from settlement.log.codec import from_bytes, from_json
from settlement.log.models import Projection
from tariffs.refusal import Refusal

FORMAT = 1
MANIFEST, EVENTS, STATE, BLOBS = "peaje-backup.json", "events.jsonl", "state.jsonl", "blobs/"

# What reading a damaged archive may raise.
DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, KeyError, TypeError, ValueError, msgspec.MsgspecError)

# The log is kept apart, and a migration makes permissions. The rest only serves requests or work in progress.
NOT_STATE = {
    *("settlement.LogEntry", "settlement.Blob", "settlement.BlobPart", "auth.Permission", "contenttypes"),
    *("settlement.Staging", "settlement.StagedPiece", "settlement.JobPart"),
    *("billing.RequestCount", "billing.SentForm", "sessions", "axes", "admin"),
}


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: int
    version: str
    made_at: datetime
    events: int
    head_hash: str
    blobs: int
    # Events and blobs are sealed by the chain; this seals the rest.
    state_sha256: str


def state_models() -> list[type[Model]]:
    """What is not a fact and yet must survive: logins, tokens, drafts, jobs and deliveries."""
    kept = [
        model
        for model in apps.get_models()
        if not (issubclass(model, Projection) or model._meta.proxy)
        and not NOT_STATE & {model._meta.label, model._meta.app_label}
    ]
    return sort_dependencies([(model._meta.app_config, [model]) for model in kept], allow_cycles=True)


def is_backup(path: Path) -> bool:
    try:
        with ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except BadZipFile:
        return False


def manifest_of(archive: ZipFile) -> Manifest:
    data = from_bytes(archive.read(MANIFEST))
    if data["format"] > FORMAT:
        raise Refusal(_("This backup was made by a later release, %(version)s. Upgrade Peaje.") % data)
    return from_json(data, Manifest)


def lines_of(archive: ZipFile, name: str) -> Iterator[Any]:
    with archive.open(name) as member:
        yield from map(json.loads, member)


def sha256_of(archive: ZipFile, name: str) -> str:
    with archive.open(name) as member:
        return hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[arg-type]
