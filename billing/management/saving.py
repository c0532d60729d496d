"""The files that a command of collection saves beside what it shows."""

from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path

from django.utils.translation import gettext as _

from settlement import command
from settlement.reports.export import exported
from settlement.reports.report import Report
from tariffs.refusal import Refusal


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument("--export", type=Path, metavar="FILE", help=_("save its rows as .csv or .xlsx"))
    parser.add_argument("--pdf", type=Path, metavar="FILE", help=_("save it as a PDF"))


def save_files(export: Path | None, rows: Sequence[Report], *pdfs: tuple[Path | None, Callable[[], bytes]]) -> None:
    """All are made before any is written, so that a refusal leaves none."""
    files = {export.resolve(): exported(export, *rows)} if export else {}
    for path, make in pdfs:
        if path is None:
            continue
        if path.suffix.lower() != ".pdf":
            raise Refusal(_("%(path)s must end in .pdf.") % {"path": path})
        if path.resolve() in files:
            raise Refusal(_("%(path)s is named for two files.") % {"path": path})
        files[path.resolve()] = make()
    for path, content in files.items():
        command.save(path, content)
