"""The grid file of a load. It is no table itself: two tables are joined to it."""

from collections.abc import Sequence
from pathlib import PurePath

from django.utils.translation import gettext as _

from settlement.files.readers import GRID_SUFFIXES, Upload
from settlement.intake.table import Loading
from settlement.protocol.active import active_regime
from tariffs.grid.cases import parse_case
from tariffs.refusal import Refusal

JOINED_TABLES = ("grid_buses", "grid_branches")


def is_grid_file(upload: Upload) -> bool:
    return PurePath(upload.name).suffix.lower() in GRID_SUFFIXES


def attach_grid(uploads: Sequence[Upload], tables: Sequence[str], loading: Loading) -> None:
    """`tables` names the tables that the load has."""
    for upload in uploads:
        try:
            if not any(table.name in JOINED_TABLES for table in active_regime().tables):
                raise Refusal(_("the regime %(regime)s takes no grid file") % {"regime": active_regime().name})
            if upload is not uploads[0]:
                raise Refusal(_("a load takes one grid file"))
            loading.grid = upload, parse_case(upload.name, upload.content[:])
            if not set(JOINED_TABLES) & set(tables):
                raise Refusal(
                    _(
                        "a grid file has no zones, lengths or classes, so load it with the tables grid_buses and "
                        "grid_branches"
                    )
                )
        except Refusal as refusal:
            for cause in refusal.causes:
                loading.problems.add(upload.name, None, None, cause.removeprefix(f"{upload.name}: "))
