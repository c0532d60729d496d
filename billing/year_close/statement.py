"""Each agent's statement of a true-up, as a PDF. It shows no other agent's figures."""

import hashlib
import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.documents.heading import blank_invoice
from billing.pdf import Addressee, Labelled, render_reports
from billing.pdf.wording import demonstration_notice, draft_label, money
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.rates.reports import rates_report, rates_seen_by
from settlement.register.columns import quoted
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.reports import agent_reports
from tariffs.charges import Rate
from tariffs.money import total
from tariffs.refusal import Refusal


def statement_file_name(run: TrueUpRun, agent: str) -> str:
    """Distinct for distinct codes, even on a file system that ignores case."""
    name = re.sub(r"[^A-Z0-9-]", "_", agent.upper())
    if not re.fullmatch(r"[A-Z0-9-]+", agent):
        name += "_" + hashlib.sha256(agent.encode()).hexdigest()[:16]
    return f"{'projection' if run.projected else 'trueup'}-{run.year}-run{run.run}-{name}.pdf"


def own_rates(run: TrueUpRun, agent: str) -> tuple[Rate, ...]:
    return rates_seen_by(agent, run.rates, Snapshot.of(run), run.year)


def statement_pdf(run: TrueUpRun, agent: str) -> bytes:
    """In the active language. Only the run's approval changes what it says."""
    comparison, snapshot = run.comparison(), Snapshot.of(run)
    if agent not in comparison.agents():
        raise Refusal(_("%(agent)s is not an agent of «%(run)s».") % {"agent": quoted(agent), "run": run})
    regime, approval = regime_of(snapshot), run.approvals.first()
    calculated = regime.calendar.local_day(run.recorded_at)
    heading = blank_invoice(snapshot, agent, regime.calendar.months(run.year)[-1], calculated)
    due = [owed for owed in comparison.due if owed.agent == agent]
    return render_reports(
        [
            *agent_reports(comparison, agent, run.year, regime),
            *regime.credit_reports(run.workings(), agent, due),
            rates_report(
                _("Projected final rates") if run.projected else _("Final rates"), own_rates(run, agent), regime
            ),
        ],
        title=_("Projected true-up") if run.projected else _("True-up statement"),
        subtitle=_("Tariff year %(year)d, run %(run)d") % {"year": run.year, "run": run.run},
        issuer=heading.issuer,
        addressee=Addressee(agent, heading.customer),
        dated=regime.calendar.local_day((approval or run).recorded_at),
        total=_result(run, approval, agent, regime),
        facts=list(_facts(run, approval, regime)),
        marks=list(_marks(run, approval, demonstration=heading.demonstration)),
        remarks=[_basis(run, regime)],
    )


def _result(run: TrueUpRun, approval: TrueUpApproval | None, agent: str, regime: Regime) -> Labelled:
    amount = total(owed.amount for owed in run.amounts if owed.agent == agent)
    if not amount:
        return Labelled(_("Result"), money(amount, regime), _("This document adds nothing to pay"))
    if approval:
        effect = _("Carried on the first invoice after its approval")
    else:
        effect = _("An estimate, which bills nothing") if run.projected else _("Not billed until it is approved")
    label = _("Difference to pay") if amount > 0 else _("Difference in your favour")
    return Labelled(label, money(abs(amount), regime), effect)


def _facts(run: TrueUpRun, approval: TrueUpApproval | None, regime: Regime) -> Iterator[Labelled]:
    calendar = regime.calendar
    yield Labelled(_("Period"), f"{written(calendar.first_day(run.year))} – {written(calendar.last_day(run.year))}")
    yield Labelled(_("Calculated on"), written(calendar.local_day(run.recorded_at)))
    if approval:
        recorded = _("Recorded on %(day)s") % {"day": written(calendar.local_day(approval.recorded_at))}
        yield Labelled(_("Regulator's approval"), approval.reference, recorded)
    yield Labelled(_("Currency"), regime.currency)


def _marks(run: TrueUpRun, approval: TrueUpApproval | None, *, demonstration: bool) -> Iterator[Labelled]:
    if demonstration:
        yield demonstration_notice()
    if run.projected:
        yield Labelled(
            _("Projection"),
            _(
                "It bills nothing. It takes the meters so far and the forecast for the rest, "
                "and counts the months not yet billed at the rates in force."
            ),
        )
    elif approval is None:
        yield Labelled(draft_label(), _("The regulator has not approved this run. Its amounts may change."))


def _basis(run: TrueUpRun, regime: Regime) -> Labelled:
    sentences = [
        _("This statement is not an invoice."),
        _("Billed amounts include correcting notes, paid or not, and leave out manual notes and claim awards."),
        _("Articles are those of the %(regulation)s.") % {"regulation": regime.regulation},
        _("Calculated from the audit log as of position %(position)d.") % {"position": run.as_of},
    ]
    return Labelled(_("Basis of the charges"), " ".join(sentences))
