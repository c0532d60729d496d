"""A file's name and bytes, and the files that some paths hold."""

import mmap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext as _

from settlement.files.readers import faults
from tariffs.refusal import Refusal

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
GRID_SUFFIXES = (".m", ".raw")
# Hidden files, Excel's locks, and notes for people.
NOT_TABLES = (".", "~", "readme.", "leeme.", "léeme.")
MAPPED_FROM = 32 * 2**20
PIECE = 4 * 2**20


@dataclass(frozen=True)
class Upload:
    """A large file is mapped, not read: go through it with `pieces`, which keeps none of it in memory."""

    name: str
    content: bytes | mmap.mmap

    def pieces(self, size: int = PIECE) -> Iterator[bytes]:
        for start in range(0, len(self.content), size):
            piece = self.content[start : start + size]
            if isinstance(self.content, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
                self.content.madvise(mmap.MADV_DONTNEED)
            yield piece


def uploads_at(paths: Iterable[Path]) -> list[Upload]:
    try:
        files = [file for path in paths for file in _files_at(path)]
        names = [file.name for file in files]
        return [Upload(file.name if names.count(file.name) == 1 else str(file), _content(file)) for file in files]
    except OSError as error:
        raise Refusal(
            _("%(path)s cannot be read: %(cause)s") % {"path": error.filename, "cause": error.strerror}
        ) from error


def _content(path: Path) -> bytes | mmap.mmap:
    with path.open("rb") as file:
        size = path.stat().st_size
        if MAPPED_FROM <= size <= faults.LARGEST_FILE:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        # A pipe has no size to go by.
        content = bytearray()
        while max(size, len(content)) <= faults.LARGEST_FILE:
            if not (piece := file.read(PIECE)):
                return bytes(content)
            content += piece
    raise Refusal(f"{path}: {faults.too_large(faults.LARGEST_FILE)}")


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [
        f
        for f in sorted(path.iterdir())
        if f.suffix.lower() in SUFFIXES + GRID_SUFFIXES and not f.name.lower().startswith(NOT_TABLES)
    ]
    if not files:
        raise Refusal(_("The folder %(path)s holds no table to load.") % {"path": path})
    return files
