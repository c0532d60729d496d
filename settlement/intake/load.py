"""`load`: record files in dependency order, all or nothing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload
from settlement.files.sheets import Sheet, sheets_of, without_totals
from settlement.files.statements import is_statement, statement_format
from settlement.intake.catalogue import INDICES_TABLE, PARAMETERS_TABLE, candidates, recognise, table_named, tables_of
from settlement.intake.evidence import Evidence
from settlement.intake.grid_file import attach_grid, is_grid_file
from settlement.intake.preview import Preview, preview
from settlement.intake.readings import ReadingsTable
from settlement.intake.table import Forbidden, Loading, Table, Tally
from settlement.log.writer import head, writing
from settlement.metering.validation.recheck import recheck_against_register
from settlement.protocol.active import following, regime_named
from settlement.protocol.in_force import REGIME, check_regime_kept, regime_of
from settlement.protocol.parameters import ParameterSet
from settlement.protocol.regime import Regime
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class LoadReport:
    tables: list[Tally]
    events: int
    warnings: list[str]
    dry_run: bool
    preview: Preview | None = None


def load(
    uploads: Sequence[Upload],
    *,
    actor: str,
    options: LoadOptions | None = None,
    dry_run: bool = False,
    previewed: bool = False,
    forbidden: Forbidden | None = None,
) -> LoadReport:
    """Rows are appended and then checked against the whole, so a dry run is the real thing, rolled back.

    With `previewed`, a real load also reports what it changed.
    """
    options, regime = options or LoadOptions(), regime_of(Snapshot.latest())
    sheets, checking = _opened(uploads, options, regime)
    # What a sheet or a column is called depends on the regime, which these very files may name.
    if (named := _regime_named(sheets, options, regime)) is not regime:
        sheets, checking = _opened(uploads, options, named)
    problems = checking.problems
    with writing(actor) as log, following(named):
        start = head()[0]
        loading = Loading(log=log, evidence=Evidence(log), forbidden=forbidden, **vars(checking))
        settings = _settings(sheets, options, named)
        tallies = [PARAMETERS_TABLE.record(settings, loading)] if settings else []
        _settle_regime(Snapshot(start), named, problems)

        tables, by_table = _allowed(options, named), defaultdict[str, list[Sheet]](list)
        for sheet in sheets:
            if sheet not in settings and (table := tables[0] if options.table else recognise(sheet, tables, loading)):
                by_table[table.name].append(
                    without_totals(sheet, loading) if table.name == ReadingsTable.name else sheet
                )
        attach_grid([upload for upload in uploads if is_grid_file(upload)], list(by_table), loading)
        tallies += [table.record(by_table[table.name], loading) for table in tables if table.name in by_table]

        whole = Snapshot.latest()
        for check in loading.last_checks:
            check(whole)
        problems.refuse_if_any()
        loading.warnings += recheck_against_register(log, Snapshot(start))
        log.weigh(loading.warnings)
        loading.warnings += log.check()
        events = head()[0] - start
        changes = changes_between(Snapshot(start), whole) if dry_run or previewed else None
        transaction.set_rollback(dry_run)
    return LoadReport(tallies, events, list(dict.fromkeys(loading.warnings)), dry_run, changes)


def changes_between(before: Snapshot, after: Snapshot) -> Preview:
    priced = [table.name for table in (PARAMETERS_TABLE, INDICES_TABLE, *regime_of(after).tables)]
    return preview(before, after, priced)


def _opened(uploads: Sequence[Upload], options: LoadOptions, regime: Regime) -> tuple[list[Sheet], Checking]:
    checking = Checking(problems=Problems(), options=options)
    with following(regime):
        formats = [statement_format(upload) for upload in uploads]
        tables = [upload for upload, bank in zip(uploads, formats, strict=True) if not (bank or is_grid_file(upload))]
        sheets = sheets_of(tables, checking)
        statements = [sheet for sheet in sheets if is_statement(sheet.headers)]
    cause = _("it is a bank's statement, and not a table; record it with `peaje bank import`")
    for upload, bank in zip(uploads, formats, strict=True):
        if bank:
            checking.problems.add(f"{upload.name} ({bank})", None, None, cause)
    for sheet in statements:
        checking.problems.add(sheet.label, sheet.header_row, None, cause)
    return [sheet for sheet in sheets if sheet not in statements], checking


def _settings(sheets: Sequence[Sheet], options: LoadOptions, regime: Regime) -> list[Sheet]:
    return [sheet for sheet in sheets if candidates(sheet, _allowed(options, regime)) == [PARAMETERS_TABLE]]


def _regime_named(sheets: Sequence[Sheet], options: LoadOptions, in_force: Regime) -> Regime:
    """Faults are left for the reading that counts."""
    with following(in_force):
        unheard = Checking(problems=Problems(), options=options)
        for placed in PARAMETERS_TABLE.distinct_rows(_settings(sheets, options, in_force), unheard):
            if isinstance(row := placed.row, ParameterSet) and row.name == REGIME.name:
                return regime_named(REGIME.column.parse(row.value))
    return in_force


def _settle_regime(before: Snapshot, named: Regime, problems: Problems) -> None:
    """No other table is read until it is sure whose tables they are."""
    after = Snapshot.latest()
    if regime_of(after) is not named:
        problems.refuse_if_any()
        cause = _("These files were read for the regime %(named)s, but the one in force is %(regime)s.")
        raise Refusal(cause % {"named": named.name, "regime": regime_of(after).name})
    check_regime_kept(before, after)


def _allowed(options: LoadOptions, regime: Regime) -> list[Table]:
    return tables_of(regime) if options.table is None else [table_named(options.table, regime)]
