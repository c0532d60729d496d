"""What a document or a draft says, as the sections of an admin page."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from billing.documents.amounts import Amounts
from billing.documents.content import Content, Line, Party, Priced, Purpose, Source
from billing.documents.models import Document, Summarised
from billing.documents.numbering import is_document_number
from billing.documents.presentation import line_label, number_of
from peaje.web.kit.cells import code_link, link, link_to
from peaje.web.kit.page import Facts, Page, Table, fields
from settlement.metering.estimation.reports import estimation_text
from settlement.protocol.active import cited
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.register.models import Agent, Point
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, trimmed, written
from tariffs.collection.interest import Stretch
from tariffs.money import total

# A line with its number, counted from 1, which is how a claim names it.
Numbered = tuple[int, Line]


def content_page(document: Summarised) -> Page:
    content, regime = document.content, regime_of(Snapshot.latest())
    details = [
        (_("kind"), content.kind.label),
        (_("purpose"), _purpose(content.purpose)),
        *fields(document, "month", "issued", "due"),
        (_("corrects"), debt_link(content.corrects)),
        (_("reason"), content.reason),
        (_("tariff"), content.tariff_reference),
        (_("total"), Amount(content.total, regime.currency_symbol)),
    ]
    warnings = [_("It is billed on provisional rates.")] if content.provisional else []
    warnings += [f"{each.point}. {estimation_text(each.estimated)}." for each in content.points if each.estimated]
    if content.interest_pending:
        warnings.append(_("Late interest had accrued, but no bank rate was known. It is left to a later invoice."))
    return Page(
        sections=[
            Facts(_("Details"), details),
            Facts(_("Customer"), [(_("agent"), code_link(Agent, content.agent)), *_party(content.customer)]),
            Facts(_("Issuer"), _party(content.issuer)),
            *line_tables(content, regime, number_of(document)),
        ],
        warnings=warnings,
    )


def amount_facts(amounts: Amounts, symbol: str) -> list[tuple[str, Cell]]:
    parts = [(_("Before tax"), amounts.net), (_("Sales tax"), amounts.tax)] if amounts.tax else []
    return [(label, Amount(amount, symbol)) for label, amount in (*parts, (_("Total"), amounts.total))]


def note_summary(note: Content, symbol: str) -> Facts:
    """For whoever is about to issue it."""
    pairs: list[tuple[str, Cell]] = [
        (_("kind"), note.kind.label),
        (_("Customer"), " · ".join(filter(None, (note.agent, note.customer.name, note.customer.tax_id)))),
        (_("corrects"), debt_link(note.corrects)),
        (_("Issue date"), note.issued),
        (_("Due date"), note.due if note.total > 0 else None),
        *amount_facts(Amounts.of(note), symbol),
    ]
    return Facts(_("What will be issued"), pairs)


def debt_link(reference: str | None) -> Cell:
    """An opening balance has no document to link to."""
    return link_to(Document, reference) if reference and is_document_number(reference) else reference


def explanation_url(document: str, line: int) -> str:
    return reverse("admin:billing_document_line", args=[document, line])


def line_tables(content: Content, regime: Regime, issued_as: str | None = None) -> list[Table]:
    """With the number that it was issued under, each charge links to its explanation."""
    titles = {Source.TRUE_UP: _("True-up and credits"), Source.INTEREST: _("Late interest"), Source.TAX: _("Sales tax")}
    parts = groupby(enumerate(content.lines, 1), lambda numbered: titles.get(numbered[1].source, _("Charges")))
    tables = [_lines_table(title, list(lines), regime, issued_as) for title, lines in parts]
    if len(tables) > 1:
        sums: list[list[Cell]] = [[table.report.title, table.report.rows[-1][-1]] for table in tables]
        sums.append([_("Total"), Amount(content.total, regime.currency_symbol)])
        tables.append(Table(Report(_("Summary"), [_("Term"), _("Amount")], sums), totals=[-1]))
    if stretches := [(line.corrects, stretch) for line in content.lines for stretch in line.stretches]:
        tables.append(stretches_table(stretches, regime.currency_symbol))
    return tables


def stretches_table(stretches: Iterable[tuple[str | None, Stretch]], symbol: str) -> Table:
    """Each stretch comes with the debt that bears it."""
    rows: list[list[Cell]] = []
    for reference, each in stretches:
        months = f"{each.rates_of} – {each.rates_of.shift(5)}"
        source = _("%(months)s, in place of missing rates") % {"months": months} if each.fallback else months
        principal = Amount(each.principal, symbol)
        rows.append([debt_link(reference), each.first, each.last, each.days, principal, each.percent, source])
    headers = [_("Document"), _("From"), _("To"), _("Days"), _("Principal"), _("Yearly rate (%)"), _("Bank rates of")]
    formula = cited(_("Interest = principal × rate × days / 365, added up and then rounded."), "interest")
    return Table(Report(_("Principal, days and rates"), headers, rows, formula))


def _purpose(purpose: Purpose) -> str | None:
    return {
        Purpose.CLOSING: _("Closes the account of an agent that has left"),
        Purpose.CANCELLATION: _("Cancellation"),
        Purpose.MANUAL: _("Manual note"),
        Purpose.CLAIM: _("Award of a claim"),
    }.get(purpose)


def _party(party: Party) -> list[tuple[str, Cell]]:
    return [
        (_("name"), party.name),
        (_("tax id"), party.tax_id),
        (_("address"), party.address),
        (_("e-mail"), party.email),
    ]


def _lines_table(title: str, lines: Sequence[Numbered], regime: Regime, issued_as: str | None) -> Table:
    """By point, with a subtotal for each where there are several. A note shows the two sides of each difference."""
    symbol, is_difference = regime.currency_symbol, any(line.due_now for _number, line in lines)
    source = lines[0][1].source
    subject = {Source.TRUE_UP: _("tariff year"), Source.INTEREST: _("Document")}.get(source, _("Point"))
    pricing = [_("Quantity"), _("Unit"), _("Rate")] if any(line.unit for _number, line in lines) else []
    if is_difference:
        pricing = [_("Billed before"), _("Due now")]
    headers = [_("Line"), subject, _("Charge"), _("Article"), *pricing, _("Amount")]

    def row(number: int, line: Line) -> list[Cell]:
        priced: list[Cell] = [trimmed(line.quantity), line.unit, line.rate] if pricing else []
        if is_difference:
            priced = [_priced(side, line.unit, symbol) for side in (line.billed_before, line.due_now)]
        article = regime.charges[line.charge].article
        label = (
            link(explanation_url(issued_as, number), line_label(line, regime))
            if issued_as
            else line_label(line, regime)
        )
        return [str(number), _subject(line), label, article, *priced, Amount(line.amount, symbol)]

    def sum_row(point: str | None, label: str, summed: Sequence[Numbered]) -> list[Cell]:
        amount = Amount(total(line.amount for _number, line in summed), symbol)
        return [None, point, label, *[None] * (len(headers) - 4), amount]

    groups = [(point, list(group)) for point, group in groupby(lines, lambda numbered: numbered[1].point)]
    rows: list[list[Cell]] = []
    totals = [-1]
    for point, group in groups:
        rows += (row(*numbered) for numbered in group)
        if len(groups) > 1:
            totals.append(len(rows))
            rows.append(sum_row(point, _("Subtotal"), group))
    rows.append(sum_row(None, _("Total"), lines))
    return Table(Report(title, headers, rows), totals=totals, figures=[4, 5] if is_difference else [])


def _subject(line: Line) -> Cell:
    if line.source == Source.TRUE_UP:
        return line.period
    if line.source == Source.INTEREST:
        return debt_link(line.corrects)
    return code_link(Point, line.point) if line.point else None


def _priced(side: Priced | None, unit: str | None, symbol: str) -> Cell:
    if side is None:
        return None
    amount = f"{symbol} {written(side.amount)}"
    if side.quantity is None or side.rate is None:
        return amount
    return format_html(
        "{}<br><small>{} {} × {}</small>", amount, written(trimmed(side.quantity)), unit, written(side.rate)
    )
