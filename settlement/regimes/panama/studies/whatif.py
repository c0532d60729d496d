"""`study whatif`: each zone's rates and each agent's yearly bill, before and after a change."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.files.readers import uploads_at
from settlement.intake.arguments import add_load_options, load_options
from settlement.regimes.panama.whatif import changes as read
from settlement.regimes.panama.whatif.reports import basis_note, comparison_json, comparison_reports
from settlement.regimes.panama.whatif.study import Question, compare
from settlement.register.columns import BadValue, quoted
from settlement.reports.report import Cell, Report
from settlement.reports.workbook import reports_workbook
from tariffs.panama.market import PointKind
from tariffs.panama.whatif import Changes

T = TypeVar("T")

SUMMARY = gettext_noop("Compare a year's rates and bills before and after a change. It records nothing.")
NEEDS_DATABASE = True

# A code, then these terms.
CODE_AND_TERMS = {
    "--add-plant": "node=NODE mw=MW [factor=0.6] [technology=KIND] [agent=AGENT]",
    "--add-load": "node=NODE mw=MW [factor=0.6] [agent=AGENT]",
    "--add-node": "zone=ZONE",
    "--add-line": "from=NODE to=NODE kv=KV km=KM reactance=PU rating=MW [assigned_to=shared] [cost=0]",
    "--remove-line": "[cost=0]",
}
CHANGES = (*CODE_AND_TERMS, "--remove-point", "--set", "--load")


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = _(
        "Changes can be repeated and combined, and hold for the whole year. When power is added or removed, plants "
        "other than wind and solar give way in proportion to their output, or make up a lack in proportion to their "
        "spare capacity. A line changes the allowed revenue only by its yearly cost=."
    )
    command.add_year(parser)
    repeated: dict[str, Any] = {"action": "append", "nargs": "+"}
    for option, terms in CODE_AND_TERMS.items():
        parser.add_argument(option, metavar=("CODE", "NAME=VALUE"), help=terms, **repeated)
    parser.add_argument("--remove-point", metavar="CODE", help=_("a plant, load, import or export"), **repeated)
    parser.add_argument("--set", metavar="NAME=VALUE", help=_("another value of a rule's parameter"), **repeated)
    parser.add_argument("--load", metavar="FILE", help=_("tables to try, as if they were loaded"), **repeated)
    parser.add_argument("--metered", action="store_true", help=_("calculate on the meters, not on the forecast"))
    command.add_xlsx(parser)
    add_load_options(parser)


def run(options: Mapping[str, Any], actor: str) -> command.Output:
    asked = {option: options[option[2:].replace("-", "_")] or [] for option in CHANGES}
    if not any(asked.values()):
        raise command.WrongUsage(_("Name at least one change: %(options)s.") % {"options": ", ".join(CHANGES)})
    question = _question(options["year"], asked, metered=options["metered"])
    study = compare(replace(question, options=load_options(options)), actor=actor)
    title = _("What if: tariff year %(year)d") % {"year": study.year}
    rows: list[list[Cell]] = [[option, " ".join(words)] for option, uses in asked.items() for words in uses]
    reports = [Report(title, [_("Option"), _("Value")], rows, basis_note(study)), *comparison_reports(study)]
    if options["xlsx"]:
        warnings = Report(_("Warnings of the calculation"), [_("Warning")], [[each] for each in study.warnings])
        command.save(
            options["xlsx"], reports_workbook([*reports, *([warnings] if study.warnings else [])], title=title)
        )
    return command.Output(comparison_json(study), reports, study.warnings)


def _question(year: int, asked: Mapping[str, Sequence[Sequence[str]]], *, metered: bool) -> Question:
    def each(option: str, parse: Callable[[Sequence[str]], T]) -> list[T]:
        parsed = []
        for words in asked[option]:
            try:
                parsed.append(parse(words))
            except BadValue as bad:
                raise command.WrongUsage(f"{option} {quoted(words[0])}: {bad}.") from None
        return parsed

    def each_word(option: str, parse: Callable[[str], T]) -> list[T]:
        return [value for values in each(option, lambda words: [parse(word) for word in words]) for value in values]

    changes = Changes(
        nodes=each("--add-node", read.new_node),
        points=[
            *each("--add-plant", lambda words: read.new_point(words, PointKind.GENERATOR, year)),
            *each("--add-load", lambda words: read.new_point(words, PointKind.DEMAND, year)),
        ],
        lines=each("--add-line", lambda words: read.new_line(words, year)),
        removed_points=each_word("--remove-point", read.code),
        removed_lines=_once(each("--remove-line", read.removed_line)),
    )
    settings = _once(each_word("--set", read.setting))
    uploads = uploads_at(each_word("--load", Path))
    return Question(year=year, uploads=uploads, settings=settings, changes=changes, metered=metered)


def _once(pairs: Sequence[tuple[str, T]]) -> dict[str, T]:
    last = dict(pairs)
    for name, value in pairs:
        if last[name] != value:
            raise command.WrongUsage(_("%(name)s is given twice, with different values.") % {"name": name})
    return last
