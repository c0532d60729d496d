"""Why a file cannot be read, and the limits past which it is not tried. The manual states them."""

from django.utils.translation import gettext as _

MEGABYTE = 10**6

LARGEST_FILE = 2000 * MEGABYTE
LARGEST_WORKBOOK = 100 * MEGABYTE
LARGEST_UNPACKED = 500 * MEGABYTE
LONGEST_ROW = 4 * MEGABYTE
MOST_ROWS = 50_000_000
MOST_COLUMNS = 20_000
MOST_SHEETS = 2000
# Of a workbook, or of one slice of a text file, counting the empty ones up to the farthest that is filled.
MOST_CELLS = 10_000_000


class Unreadable(Exception):
    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.row = cause, row


def too_large(most: int) -> str:
    return _("the file is over the limit of %(most)d MB; split it") % {"most": most // MEGABYTE}


def damaged() -> Unreadable:
    return Unreadable(_("the workbook is damaged or incomplete; open it in Excel and save it again"))


def protected() -> Unreadable:
    return Unreadable(_("the workbook is protected by a password; save a copy without one"))


def not_a_table(kind: str) -> Unreadable:
    return Unreadable(_("the file is %(kind)s, which cannot be loaded; save the table as xlsx or CSV") % {"kind": kind})


def too_many_sheets() -> Unreadable:
    return Unreadable(_("the workbook is over the limit of %(most)d sheets; split it") % {"most": MOST_SHEETS})


def unpacks_too_large() -> Unreadable:
    cause = _("the workbook unpacks to more than the limit of %(most)d MB; save its large sheets as CSV")
    return Unreadable(cause % {"most": LARGEST_UNPACKED // MEGABYTE})
