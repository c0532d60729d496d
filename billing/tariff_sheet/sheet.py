"""A stored run's rates and workings, under its approval or a draft mark. Nothing is calculated again."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from billing import parameters
from billing.documents.content import Party
from billing.pdf import Labelled, render_reports
from billing.pdf.wording import draft_label
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import Approval, Run
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from settlement.reports.workbook import reports_workbook
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from tariffs.refusal import Refusal


@dataclass(frozen=True, kw_only=True)
class _Sheet:
    title: str
    subtitle: str
    issuer: Party
    dated: date
    marks: Sequence[Labelled]
    facts: Sequence[Labelled]
    reports: Sequence[Report]


def sheet_file_stem(run: Run) -> str:
    kind = ("projected-rates" if run.projected else "final-rates") if isinstance(run, TrueUpRun) else "tariff"
    return f"{kind}-{run.year}-run{run.run}"


def sheet_pdf(run: Run) -> bytes:
    """In the active language."""
    sheet = _sheet(run)
    warnings = Report(_("Warnings of the calculation"), [_("Warning")], [[warning] for warning in run.warnings])
    return render_reports(
        [*sheet.reports, *([warnings] if run.warnings else [])],
        title=sheet.title,
        subtitle=sheet.subtitle,
        issuer=sheet.issuer,
        dated=sheet.dated,
        facts=sheet.facts,
        marks=sheet.marks,
    )


def sheet_workbook(run: Run) -> bytes:
    """The PDF's tables, after a sheet that says what its first page says."""
    sheet = _sheet(run)
    rows: list[list[Cell]] = [[each.label, each.text, each.detail] for each in (*sheet.marks, *sheet.facts)]
    rows += ([_("Warning"), warning, None] for warning in run.warnings)
    cover = Report(sheet.title, [sheet.subtitle, "", ""], rows, sheet.issuer.name)
    title = f"{sheet.title}. {sheet.subtitle}"
    return reports_workbook([cover, *sheet.reports], title=title, author=sheet.issuer.name, dated=sheet.dated)


def _sheet(run: Run) -> _Sheet:
    if not run.rates:
        raise Refusal(_("%(run)s sets no rates, so it has no tariff to publish.") % {"run": run})
    inputs, approval = Snapshot.of(run), run.last_approval()
    regime = regime_of(inputs)
    dated = regime.calendar.local_day((approval or run).recorded_at)
    # The letterhead is that of the day of approval, which may be long after the calculation.
    heading = Snapshot((approval or run).position)
    return _Sheet(
        title=_("Final transmission tariff") if isinstance(run, TrueUpRun) else _("Transmission tariff"),
        subtitle=_("Tariff year %(year)d, run %(run)d") % {"year": run.year, "run": run.run},
        issuer=Party(
            name=parameters.ISSUER_NAME.on(heading, dated) or regime.company,
            tax_id=parameters.ISSUER_TAX_ID.on(heading, dated),
            address=parameters.ISSUER_ADDRESS.on(heading, dated),
            email=parameters.ISSUER_EMAIL.on(heading, dated),
        ),
        dated=dated,
        marks=list(_marks(run, approval, demonstration=parameters.DEMONSTRATION.on(heading, dated))),
        facts=list(_facts(run, approval, regime)),
        reports=regime.published_reports(inputs, run.year, run.rates, run.workings()),
    )


def _facts(run: Run, approval: Approval | None, regime: Regime) -> Iterator[Labelled]:
    calendar = regime.calendar
    period = f"{written(calendar.first_day(run.year))} – {written(calendar.last_day(run.year))}"
    yield Labelled(_("Period"), period, regime.regulation)
    if approval:
        recorded = _("Recorded on %(day)s") % {"day": written(calendar.local_day(approval.recorded_at))}
        yield Labelled(_("Regulator's approval"), approval.reference, recorded)
    source = _("Log position %(position)d, rules version %(version)d")
    source %= {"position": run.as_of, "version": run.rules_version}
    yield Labelled(_("Calculated on"), written(calendar.local_day(run.recorded_at)), source)
    yield Labelled(_("Currency"), regime.currency)


def _marks(run: Run, approval: Approval | None, *, demonstration: bool) -> Iterator[Labelled]:
    if demonstration:
        yield Labelled(_("Demonstration"), _("These rates are an example, and have no official value."))
    if isinstance(run, TrueUpRun) and run.projected:
        yield Labelled(_("Projection"), _("This is a projection. It bills nothing."))
    elif approval is None:
        yield Labelled(draft_label(), _("The regulator has not approved these rates."))
    elif _is_replaced(run, approval):
        yield Labelled(_("Replaced"), _("Later rates of this tariff year have replaced these."))


def _is_replaced(run: Run, approval: Approval) -> bool:
    if isinstance(run, TrueUpRun):
        return TrueUpApproval.objects.filter(year=run.year, position__gt=approval.position).exists()
    # Published rates that are incomplete replace nothing.
    with suppress(Refusal):
        in_force = rates_in_force(Snapshot.latest(), run.year)
        return in_force is not None and in_force.run != run.run
    return False
