"""What an approver reads before issuing."""

from collections.abc import Sequence
from datetime import date

from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.documents.amounts import amount_from
from billing.documents.content import Content, Kind, Source
from billing.invoicing.comparison import Change, changes_by_agent, changes_by_line
from billing.invoicing.doubts import date_warnings
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.reviewed import DATED, issued_on
from billing.ledger.closing import require_open
from peaje.web.kit.cells import badge, link, page_url
from peaje.web.kit.confirmed import Prospect
from peaje.web.kit.page import Facts, Page, Section, Table
from settlement.log.writer import moved_since
from settlement.metering.validation.operations import finding_warnings
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, marked, written
from tariffs.calendar import Month
from tariffs.money import total
from tariffs.refusal import Refusal, listing


def drafts_page(run: DraftRun) -> Page:
    """As they were drafted."""
    page = _listed(run, list(run.drafts.all()), _("Drafts for issuing on %(day)s") % {"day": written(run.issued)})
    page.warnings = [*ageing_warnings(run), *page.warnings, *run.warnings]
    return page


def ageing_warnings(run: DraftRun) -> list[str]:
    warnings = []
    if run.issued != today(Snapshot.latest()):
        text = _(
            "These figures are for issuing on %(day)s. Late interest runs to the date of issue, "
            "so the approver sees them again for that date before confirming."
        )
        warnings.append(text % {"day": written(run.issued)})
    if moved_since(run.as_of):
        warnings.append(
            _(
                "More has been recorded since these drafts were made. The approver sees what it does to their "
                "totals; if it changes the month's charges, they must be drafted again."
            )
        )
    return warnings


def issue_prospect(snapshot: Snapshot, run: DraftRun, day: date) -> Prospect:
    require_open(day)
    composed, symbol = issued_on(snapshot, run, day), regime_of(snapshot).currency_symbol
    contents = composed.contents
    if not contents:
        raise Refusal(_("There would be nothing to issue on %(day)s.") % {"day": written(day)})
    page = _listed(run, [unstored_draft(run, each) for each in contents], _("Documents to issue"))
    page.warnings = [*date_warnings(snapshot, contents), *page.warnings, *composed.warnings]
    whole, drafted = (total(each.total for each in side) for side in (contents, run.contents))
    interest, tax = (total(amount_from(each, source) for each in contents) for source in DATED)
    summary: list[tuple[str, Cell]] = [
        (_("Issue date"), day),
        (_("Due date"), contents[0].due),
        (_("Documents"), len(contents)),
        (_("Charges"), Amount(whole - interest - tax, symbol) if interest or tax else None),
        (_("Late interest"), Amount(interest, symbol) if interest else None),
        (_("Sales tax"), Amount(tax, symbol) if tax else None),
        (_("Total"), Amount(whole, symbol)),
    ]
    if whole != drafted:
        text = _("The drafts came to %(drafted)s for %(then)s. Issued on %(day)s, the documents come to %(total)s.")
        amounts = {"drafted": written(drafted), "total": written(whole)}
        page.warnings = [text % {"then": written(run.issued), "day": written(day), **amounts}, *page.warnings]
    return Prospect(contents, Facts(_("What will be issued"), summary), page)


def unstored_draft(run: DraftRun, content: Content) -> Draft:
    return Draft(run=run, **Draft.summary(content))


def draft_url(draft: Draft, *, pdf: bool = False) -> str:
    """One that is not stored is worked out again for its date."""
    if draft.pk:
        return page_url(Draft, "pdf" if pdf else "change", draft.pk)
    asked = {"agent": draft.agent, "issued": written(draft.issued)}
    return page_url(DraftRun, "dated_pdf" if pdf else "dated", draft.run_id, **asked)


def _listed(run: DraftRun, documents: Sequence[Draft], title: str) -> Page:
    snapshot, month = Snapshot.latest(), Month(run.month)
    symbol, drafts = regime_of(snapshot).currency_symbol, {draft.agent: draft for draft in documents}
    changes = changes_by_agent(snapshot, month, documents)
    flagged = {agent for agent, change in changes.items() if change.is_large}
    extras = [source for source in DATED if any(amount_from(draft.content, source) for draft in documents)]

    def amounts(summed: Sequence[Draft]) -> list[Cell]:
        parts = (total(amount_from(draft.content, source) for draft in summed) for source in extras)
        return [Amount(amount, symbol) for amount in (*parts, total(draft.total for draft in summed))]

    rows: list[list[Cell]] = []
    for agent in sorted({*drafts, *changes}, key=lambda agent: (agent not in flagged, agent)):
        compared = _compared(changes.get(agent), symbol)
        if draft := drafts.get(agent):
            customer = " · ".join(filter(None, (draft.content.customer.name, draft.content.customer.tax_id)))
            named = format_html("{}<br><small>{}</small>", link(draft_url(draft), agent), customer)
            pdf = link(draft_url(draft, pdf=True), "PDF")
            rows.append([named, draft.content.kind.label, *compared, *amounts([draft]), pdf])
        else:
            rows.append([agent, badge(_("No draft"), "warning"), *compared, *[None] * len(extras), None, None])
    sums: list[Cell] = [
        Amount(total(getattr(each, side) for each in changes.values()), symbol) for side in ("before", "now")
    ]
    rows.append([_("Total"), None, *(sums if changes else [None, None]), None, *amounts(documents), None])

    notes_only = all(draft.kind != Kind.INVOICE for draft in documents)
    before = _("Billed before") if notes_only else _("Charges of %(month)s") % {"month": month.shift(-1)}
    headers = [
        _("Agent"),
        _("Kind"),
        before,
        _("Charges of %(month)s") % {"month": month},
        _("Variation"),
        *(_("Late interest") if source == Source.INTEREST else _("Sales tax") for source in extras),
        _("Total"),
        "",
    ]
    note = _("The comparison leaves out true-ups and interest; the total has them.")
    warnings = list(finding_warnings(month))
    if flagged:
        text = ngettext("%(count)d large change: %(agents)s.", "%(count)d large changes: %(agents)s.", len(flagged))
        warnings.insert(0, text % {"count": len(flagged), "agents": listing(sorted(flagged))})
    return Page(sections=[Table(Report(title, headers, rows, note), totals=[-1], figures=[4])], warnings=warnings)


def line_comparison(draft: Draft) -> list[Section]:
    snapshot, month = Snapshot.latest(), Month(draft.month)
    regime = regime_of(snapshot)
    rows = [
        [point, _(regime.charges[charge].label), *_compared(change, regime.currency_symbol)]
        for (point, charge), change in changes_by_line(snapshot, draft).items()
    ]
    headers = [_("Point"), _("Charge"), month.shift(-1), month, _("Variation")]
    return [Table(Report(_("Beside last month"), headers, rows), figures=[4])] if rows else []


def _compared(change: Change | None, symbol: str) -> list[Cell]:
    if change is None:
        return [None, None, None]
    text = (_("New") if change.now else "") if change.percent is None else marked(f"{change.percent:+,}%")
    return [
        Amount(change.before, symbol),
        Amount(change.now, symbol),
        badge(text, "warning") if change.is_large else text,
    ]
