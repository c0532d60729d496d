from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.files.readers import Upload, uploads_at
from settlement.intake.arguments import add_file_options, add_series_options, load_options
from settlement.planning.demand.reports import blocks_reports, forecast_reports
from settlement.planning.demand.studies import MOST_WEEKS_AHEAD, study_blocks, study_forecast
from settlement.register.columns import Whole
from settlement.reports.report import Report
from settlement.reports.workbook import reports_workbook
from tariffs.refusal import Refusal


class Blocks:
    SUMMARY = gettext_noop("Divide each whole week of an hourly series into its five blocks.")
    NEEDS_DATABASE = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("an hourly series: start or end, and mw"))
        _add_options(parser)

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output:
        (upload,) = _files([options["file"]])
        study, warnings = study_blocks(upload, load_options(options))
        return _output(study, blocks_reports(study), warnings, options)


class Forecast:
    SUMMARY = gettext_noop("Check a demand forecast against the real demand, and forecast the weeks ahead.")
    NEEDS_DATABASE = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("real", type=Path, metavar="REAL", help=_("an hourly series: start or end, and mw"))
        add("forecast", type=Path, nargs="?", metavar="FORECAST", help=_("its forecast, in the same form"))
        add(
            "--weeks",
            type=command.argument(Whole("weeks", least=1, most=MOST_WEEKS_AHEAD)),
            metavar="N",
            help=_("how many weeks to forecast after the last real one; 52 if no forecast is given"),
        )
        add("--forecast-stamps", choices=("start", "end"), help=_("--stamps for the forecast, where it differs"))
        _add_options(parser)

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output:
        study, warnings = study_forecast(
            _files([path for path in (options["real"], options["forecast"]) if path]),
            load_options(options),
            forecast_stamps=options["forecast_stamps"],
            weeks=options["weeks"],
        )
        return _output(study, forecast_reports(study), warnings, options)


def _add_options(parser: ArgumentParser) -> None:
    command.add_xlsx(parser)
    add_file_options(parser)
    add_series_options(parser)


def _files(paths: Sequence[Path]) -> list[Upload]:
    if folder := next((path for path in paths if path.is_dir()), None):
        raise Refusal(_("%(path)s is a folder; name one file.") % {"path": folder})
    return uploads_at(paths)


def _output(study: object, reports: list[Report], warnings: list[str], options: Mapping[str, Any]) -> command.Output:
    if options["xlsx"]:
        command.save(options["xlsx"], reports_workbook(reports))
    return command.Output(vars(study), reports, warnings)
