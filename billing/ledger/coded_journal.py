"""The journal with the company's own codes and each fact's own date, in detail or summarised."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.ledger.books import JOURNAL_COLUMNS, journal, sides
from billing.ledger.codes import AccountMapped, Codes
from billing.ledger.models import MonthClose, ledger_accounts
from billing.ledger.parts import Part, Place, parts_of
from billing.ledger.span import Span
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from tariffs.calendar import Month
from tariffs.money import ZERO
from tariffs.refusal import listing

CODE_COLUMNS = ("code", "code_name", "cost_centre")
DETAIL_COLUMNS = (*JOURNAL_COLUMNS, "own_date", *CODE_COLUMNS)
SUMMARY_COLUMNS = ("month", "account", "account_name", *CODE_COLUMNS, "debit", "credit")

Coding = tuple[str | None, str | None, str | None]
UNCODED: Coding = (None, None, None)


@dataclass(frozen=True)
class JournalLine:
    place: Place
    coding: Coding
    amount: Decimal


def journal_for_export(span: Span, *, summary: bool = False) -> Report:
    """An installation with no codes and no close keeps the plain columns. The note names what lacks a code."""
    codes = Codes(Snapshot(span.through))
    if not (summary or codes.rows or MonthClose.objects.filter(position__lte=span.through).exists()):
        return journal(span.postings)
    lines = journal_lines(parts_of(span), codes)
    report = summary_report(lines) if summary else detail_report(lines)
    if codes.rows and (uncoded := sorted({line.place.account for line in lines if line.coding == UNCODED})):
        note = _("The table ledger_map gives no code for some postings of %(accounts)s.")
        return Report(report.title, report.headers, report.rows, note % {"accounts": listing(uncoded)})
    return report


def journal_lines(parts: list[Part], codes: Codes) -> list[JournalLine]:
    """A posting is split only as far as its parts have different codes."""
    sums: defaultdict[tuple[Place, Coding], Decimal] = defaultdict(lambda: ZERO)
    for part in parts:
        sums[part.place, _coding(codes.of(part.place.account, part.charge, part.bank_account))] += part.amount
    lines = [JournalLine(place, coding, amount) for (place, coding), amount in sums.items() if amount]
    return sorted(lines, key=lambda line: (line.place.position, line.place.day, -line.amount, line.place.account))


def _coding(row: AccountMapped | None) -> Coding:
    return (row.code, row.name, row.cost_centre) if row else UNCODED


def detail_report(lines: list[JournalLine]) -> Report:
    names, rows = ledger_accounts(), []
    for line in lines:
        position, day, account, agent, source, own_day = line.place
        named: list[Cell] = [position, day, account, names.get(account, account), agent, source]
        rows.append([*named, *sides(line.amount), own_day or day, *line.coding])
    return Report(_("Journal"), DETAIL_COLUMNS, rows)


def summary_report(lines: list[JournalLine]) -> Report:
    names = ledger_accounts()
    sums: dict[tuple[str, str, Coding], tuple[Decimal, Decimal]] = {}
    for line in lines:
        key = (str(Month.of(line.place.day)), line.place.account, line.coding)
        (debit, credit), (debits, credits) = sides(line.amount), sums.get(key, (ZERO, ZERO))
        sums[key] = (debits + debit, credits + credit)
    rows: list[list[Cell]] = [
        [month, account, names.get(account, account), *coding, *sums[month, account, coding]]
        for month, account, coding in sorted(sums, key=lambda key: (key[0], key[2][0] or "", key[1], str(key[2])))
    ]
    return Report(_("Summarised journal"), SUMMARY_COLUMNS, rows)


def summary_in_words(summary: Report) -> Report:
    """For a person, and without the columns that are empty."""
    words = {
        "month": _("Month"),
        "account_name": _("Account"),
        "code": _("Code"),
        "code_name": _("Name"),
        "cost_centre": _("Cost centre"),
        "debit": pgettext("ledger", "Debit"),
        "credit": pgettext("ledger", "Credit"),
    }
    columns = {word: SUMMARY_COLUMNS.index(name) for name, word in words.items()}
    kept = {
        word: at for word, at in columns.items() if not summary.rows or any(row[at] is not None for row in summary.rows)
    }
    return Report(summary.title, list(kept), [[row[at] for at in kept.values()] for row in summary.rows], summary.note)
