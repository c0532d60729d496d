"""Files on their way from the web process to a worker. The two share no disk, and neither holds a large file whole."""

import mmap
import zlib
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from tempfile import TemporaryFile
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from settlement.files.readers import Upload, faults
from settlement.files.readers.upload import MAPPED_FROM, PIECE
from settlement.intake.uploads.models import StagedPiece, Staging
from tariffs.refusal import Refusal, refuse_if_any

KEPT_FOR = timedelta(days=2)


def stage(files: Sequence["File[Any]"]) -> Staging:
    largest = faults.LARGEST_FILE
    refuse_if_any(f"{file.name}: {faults.too_large(largest)}" for file in files if file.size > largest)
    with transaction.atomic():
        staging = Staging.objects.create(names=[file.name for file in files])
        for index, file in enumerate(files):
            for piece in file.chunks(PIECE):
                StagedPiece.objects.create(staging=staging, file=index, packed=zlib.compress(piece, 1))
    return staging


def require_staging(key: str, *, lock: bool = False) -> Staging:
    stagings = Staging.objects.select_for_update() if lock else Staging.objects.all()
    if staging := stagings.filter(id=key).first():
        return staging
    raise Refusal(_("Uploaded files are kept for %(days)d days. Upload these again.") % {"days": KEPT_FOR.days})


def staged_uploads(staging: Staging, report: Callable[[str], None]) -> list[Upload]:
    uploads = []
    for index, name in enumerate(staging.names):
        report(_("Opening file %(number)d of %(all)d") % {"number": index + 1, "all": len(staging.names)})
        uploads.append(Upload(name, _content(staging, index)))
    return uploads


def _content(staging: Staging, index: int) -> bytes | mmap.mmap:
    pieces = staging.pieces.filter(file=index).order_by("id").values_list("packed", flat=True)
    # The map outlives the file, which has no name and so cannot be left behind.
    with TemporaryFile() as file:
        for packed in pieces.iterator(chunk_size=1):
            file.write(zlib.decompress(packed))
        size = file.tell()
        file.flush()
        file.seek(0)
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if size >= MAPPED_FROM else file.read()


def sweep_stagings(now: datetime) -> None:
    Staging.objects.filter(staged_at__lt=now - KEPT_FOR).delete()
