"""`study distribution`: a distributor's generation charges and allowed revenue, from files that are not loaded."""

from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.files.readers import uploads_at
from settlement.intake.arguments import add_file_options, load_options
from settlement.regimes.panama.distribution import reports
from settlement.regimes.panama.distribution.study import study_distribution
from settlement.register.columns import CalendarHalf

SUMMARY = gettext_noop("Update a distributor's generation charges, and calculate its allowed revenue.")
NEEDS_DATABASE = False


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help=_("the distributor's tables: a folder, or one workbook"))
    add(
        "half_year",
        type=command.argument(CalendarHalf("half-year")),
        nargs="?",
        metavar="HALF_YEAR",
        help=_("such as 2025-2; without it, only the allowed revenue is calculated"),
    )
    command.add_workings(parser)
    command.add_xlsx(parser)
    add_file_options(parser)


def run(options: Mapping[str, Any], actor: str) -> command.Output:
    folder, saved = options["folder"], options["xlsx"]
    # It would overwrite the input, or be read as input the next time.
    if saved and folder.resolve() in (saved.resolve(), saved.resolve().parent):
        raise command.WrongUsage(_("Save the workbook apart from the tables that it is calculated from."))
    study = study_distribution(uploads_at([folder]), options["half_year"], load_options(options))
    if saved:
        command.save(saved, reports.study_workbook(study))
    shown = [*reports.results(study), *(reports.workings(study) if options["workings"] else ())]
    return command.Output(reports.study_json(study), shown, study.warnings)
