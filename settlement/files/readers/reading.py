"""Tell what a file is from its content, whatever its name says, and read it."""

from django.utils.translation import gettext as _

from settlement.files.options import LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import faults
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.grid import Grid
from settlement.files.readers.text import text_grids
from settlement.files.readers.upload import Upload
from settlement.files.readers.workbooks import COMPOUND, ZIP, workbook_grids

ARCHIVES = (b"\x1f\x8b", b"Rar!\x1a", b"7z\xbc\xaf", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK\x05\x06")
PICTURES = (b"\x89PNG", b"\xff\xd8\xff")


def grids_of(upload: Upload, options: LoadOptions, problems: Problems, warnings: list[str] | None = None) -> list[Grid]:
    """One grid for a text file, and one for each sheet of a workbook. Where there is none, `problems` says why."""
    try:
        if grids := _grids(upload, options, problems, [] if warnings is None else warnings):
            return grids
        problems.add(upload.name, None, None, _("the file is empty"))
    except Unreadable as unreadable:
        problems.add(upload.name, unreadable.row, None, unreadable.cause)
    return []


def _grids(upload: Upload, options: LoadOptions, problems: Problems, warnings: list[str]) -> list[Grid]:
    start = upload.content[:8]
    if len(upload.content) > faults.LARGEST_FILE:
        raise Unreadable(faults.too_large(faults.LARGEST_FILE))
    if start.startswith((ZIP, COMPOUND)):
        return workbook_grids(upload, options.sheet, warnings)
    if start.startswith(ARCHIVES):
        raise faults.not_a_table(_("a compressed archive"))
    if start.startswith((b"%PDF-", *PICTURES)):
        raise faults.not_a_table(_("a PDF or a picture"))
    return text_grids(upload, options.encoding, problems)
