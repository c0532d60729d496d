"""What happens in every demo. A step that was done is skipped, so a second run only finishes the first."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.claims.events import Outcome
from billing.claims.models import Claim
from billing.claims.operations import file_claim, resolve_claim
from billing.documents.content import Kind
from billing.documents.models import Document
from billing.ledger.codes import AccountMapped
from billing.year_close.billed import billed_so_far
from peaje.demo.bank import collect
from peaje.demo.books import CODES_HEADER, close_books, code_rows
from peaje.demo.stage import ACTOR, Stage
from settlement.files.options import LoadOptions
from settlement.files.readers import Upload, uploads_at
from settlement.intake.load import load
from settlement.metering.quantities import StoredMeters
from settlement.protocol.in_force import regime_of
from settlement.rates.in_force import rates_in_force
from settlement.rates.operations import approve_tariff
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpApproval
from settlement.true_up.operations import approve_true_up
from tariffs.calendar import Calendar, Month
from tariffs.money import cents

ISSUE_DAY = 5


@dataclass(frozen=True)
class Cast:
    # Its logins are printed. It owns the corrected point, and files the claim.
    shown_agent: str
    corrected_point: str
    late_payer: str
    # One of its cheques bounces.
    cheque_payer: str | None = None


def load_market(stage: Stage, calendar: Calendar, write_market: Callable[[Path, int], None]) -> int:
    """Gives the latest tariff year that is over, with its next month and that month's invoices."""
    year = calendar.year_of(Month.of(calendar.local_day(timezone.now())).shift(-2)) - 1
    stage.say(_("Loading the market of tariff year %(year)d") % {"year": year})
    with TemporaryDirectory() as folder:
        write_market(Path(folder), year)
        load(uploads_at([Path(folder)]), actor=ACTOR)
    return year


def bill_thirteen_months(stage: Stage, cast: Cast, calendar: Calendar, year: int) -> None:
    """The year, its close, and the first month of the next tariff, whose books are left for the visitor to close."""
    months = calendar.months(year)
    if not Snapshot.latest().rows(AccountMapped):
        _load_rows(AccountMapped.table, str(year), CODES_HEADER, code_rows())
    _put_tariff_in_force(stage, year)
    for index, month in enumerate(months):
        _issue(stage, month)
        if index == 4:
            _correct_a_meter(stage, cast.shown_agent, cast.corrected_point, months[3])
        if index == 7:
            _uphold_a_claim(stage, cast.shown_agent, month)
        bounced = cast.cheque_payer if index == 9 else None
        collect(month, _issue_day(month), cast.late_payer, bounced=bounced, late_pays=index < 11)
        close_books(stage, month)
    _close(stage, year)
    _put_tariff_in_force(stage, year + 1)
    next_month = months[-1].shift(1)
    _issue(stage, next_month)
    collect(next_month, _issue_day(next_month), cast.late_payer, stranger=True, late_pays=False)
    stage.run_job("interest", day=_issue_day(next_month).isoformat())


def _put_tariff_in_force(stage: Stage, year: int) -> None:
    if rates_in_force(Snapshot.latest(), year) is None:
        run = stage.run_job("tariff", year=year).result["run"]
        approve_tariff(year, f"DEMO-{year}", actor=ACTOR, run=run)


def _issue(stage: Stage, month: Month) -> None:
    if not Document.objects.filter(month=month).exists():
        stage.run_job("issue", month=month, issued=_issue_day(month).isoformat())


def _issue_day(month: Month) -> date:
    return month.shift(1).first_day.replace(day=ISSUE_DAY)


def _correct_a_meter(stage: Stage, agent: str, point: str, month: Month) -> None:
    """A meter read a tenth too high for a week in which the clock did not change, so the month gets a credit note."""
    if Document.objects.filter(month=month, kind=Kind.CREDIT_NOTE).exists():
        return
    stage.say(_("Correcting the meter of %(point)s") % {"point": point})
    snapshot = Snapshot(Document.objects.get(month=month, agent=agent).as_of)
    billed = StoredMeters(snapshot, regime_of(snapshot).calendar).hourly_wh(point, month)
    rows = [
        f"{point},{month}-{hour // 24 + 1:02} {hour % 24:02}:00,{billed[hour] / 1100:.3f}" for hour in range(7 * 24)
    ]
    _load_rows("readings", month, "point,start,kwh", rows)
    stage.run_job("issue", month=month, issued=_issue_day(month.shift(1)).isoformat())


def _uphold_a_claim(stage: Stage, agent: str, month: Month) -> None:
    """A tenth of a connection line is credited for three days of outage."""
    invoice = Document.objects.get(month=month, agent=agent, kind=Kind.INVOICE)
    claim = Claim.objects.filter(document=invoice.number).first()
    if claim is None:
        stage.say(_("Hearing a claim on %(number)s") % {"number": invoice.number})
        line = next(n for n, line in enumerate(invoice.content.lines, start=1) if line.asset)
        reason = _("The connection transformer was out of service for three days.")
        claim = file_claim(invoice.number, reason, line=line, actor=ACTOR, day=invoice.issued + timedelta(days=4))
    if claim.history.resolution is None:
        reason, day = _("The outage is confirmed; a tenth of the charge is credited."), claim.filed + timedelta(days=10)
        resolve_claim(claim.number, Outcome.UPHELD, reason, award=cents(claim.amount / 10), actor=ACTOR, day=day)


def _close(stage: Stage, year: int) -> None:
    if not TrueUpApproval.objects.filter(year=year).exists():
        run = stage.run_job("true_up", year=year).result["true_up"]
        approve_true_up(year, f"DEMO-R-{year}", billed_so_far, actor=ACTOR, run=run)


def _load_rows(table: str, label: str, header: str, rows: list[str]) -> None:
    upload = Upload(f"{table}-{label}.csv", "\n".join([header, *rows, ""]).encode())
    load([upload], actor=ACTOR, options=LoadOptions(table=table))
