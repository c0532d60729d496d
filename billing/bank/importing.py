"""Recording statements: all of the files or none, and no line twice."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.bank.balances import Balances, Jump
from billing.bank.events import BankLineImported, BankStatementImported
from billing.bank.models import BankLine, BankStatement
from billing.bank.reading import read_statements
from billing.bank.statement import Statement, StatementLine
from billing.bank.tables import ONLY_ACCOUNT, BankAccountRegistered
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload
from settlement.intake.evidence import Evidence
from settlement.log.writer import Writer, writing
from settlement.protocol.in_force import regime_of
from settlement.register.columns import quoted
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold
from settlement.reports.report import written
from tariffs.money import total
from tariffs.refusal import Doubt, Refusal, listing

# The balboa is the dollar under another name.
ONE_CURRENCY = {"USD", "PAB"}
# Banks print the end of an account's number, or put their own code before it.
LEAST_DIGITS_COMPARED = 4


@dataclass(frozen=True)
class Imported:
    new: int
    # Every line of the files, new or not.
    lines: Sequence[BankLine]
    warnings: Sequence[str]

    @property
    def added(self) -> list[BankLine]:
        """Lines are numbered as they come, so the new ones are the last."""
        return sorted(self.lines, key=lambda line: line.id)[len(self.lines) - self.new :]


def import_statements(
    uploads: Sequence[Upload], *, actor: str, account: str | None = None, options: LoadOptions | None = None
) -> Imported:
    checking = Checking(problems=Problems(), options=options or LoadOptions())
    statements = [(upload, statement) for upload in uploads for statement in read_statements(upload, checking)]
    checking.problems.refuse_if_any()
    return record_statements(statements, actor=actor, account=account, warnings=checking.warnings)


def record_statements(
    statements: Sequence[tuple[Upload, Statement]],
    *,
    actor: str,
    account: str | None = None,
    warnings: Sequence[str] = (),
) -> Imported:
    with writing(actor) as log:
        snapshot, evidence, found, ids = Snapshot.latest(), Evidence(log), list(warnings), list[int]()
        accounts = [_account_of(snapshot, upload, statement, account) for upload, statement in statements]
        known_jumps, last = {jump for code in accounts for jump in Balances(code).jumps()}, _last_id()
        for (upload, statement), code in zip(statements, accounts, strict=True):
            _check(snapshot, upload, statement)
            own, doubts = _record(log, evidence, upload, statement, code)
            ids += own
            found += doubts
        jumps = (jump for code in dict.fromkeys(accounts) for jump in Balances(code).jumps())
        found += (Doubt(jump_text(jump)) for jump in jumps if jump not in known_jumps)
        log.weigh(found)
        found += log.check()
        lines = BankLine.objects.in_bulk(ids)
        return Imported(_last_id() - last, [lines[each] for each in dict.fromkeys(ids)], list(dict.fromkeys(found)))


def jump_text(jump: Jump) -> str:
    text = _("The balance of %(account)s jumps by %(amount)s between %(after)s and %(before)s. A statement is missing.")
    days = {"after": written(jump.after), "before": written(jump.before)}
    return text % {"account": jump.account, "amount": written(jump.amount), **days}


def _last_id() -> int:
    return BankLine.objects.aggregate(last=Max("id", default=0))["last"]


def _account_of(snapshot: Snapshot, upload: Upload, statement: Statement, named: str | None) -> str:
    numbers = {row.account: row.number for row in snapshot.rows(BankAccountRegistered)} or {ONLY_ACCOUNT: None}
    facts = {"file": upload.name, "number": quoted(statement.number or ""), "accounts": listing(numbers)}
    if named is not None and named not in numbers:
        cause = _("There is no bank account %(value)s. The accounts are: %(accounts)s.")
        raise Refusal(cause % {"value": quoted(named), **facts})
    own = [code for code, number in numbers.items() if _same_number(number, statement.number)]
    possible = own or [code for code, number in numbers.items() if not (number and statement.number)]
    if named in possible or (named is None and len(possible) == 1 and (own or len(numbers) == 1)):
        return named or possible[0]
    if named or not possible:
        cause = _("%(file)s is of the account number %(number)s, which is not that of %(accounts)s.")
        raise Refusal(cause % (facts | {"accounts": named or facts["accounts"]}))
    raise Refusal(_("%(file)s does not show which account it is of. Give --account, as one of: %(accounts)s.") % facts)


def _same_number(one: str | None, other: str | None) -> bool:
    shorter, longer = sorted((re.sub(r"\D", "", each or "").lstrip("0") for each in (one, other)), key=len)
    return bool(shorter) and (shorter == longer or (len(shorter) >= LEAST_DIGITS_COMPARED and longer.endswith(shorter)))


def _check(snapshot: Snapshot, upload: Upload, statement: Statement) -> None:
    own = regime_of(snapshot).currency
    if statement.currency not in (None, own) and not {statement.currency, own} <= ONE_CURRENCY:
        cause = _("%(file)s is in %(currency)s, and this installation keeps its books in %(own)s.")
        raise Refusal(cause % {"file": upload.name, "currency": quoted(statement.currency or ""), "own": own})
    if statement.opening is None or statement.closing is None:
        return
    if (reached := statement.opening + total(line.amount for line in statement.lines)) != statement.closing:
        cause = _(
            "The lines of %(file)s lead from its opening balance, %(opening)s, to %(reached)s, and not to its closing "
            "balance, %(closing)s. A line is missing or was changed."
        )
        figures = {"opening": statement.opening, "reached": reached, "closing": statement.closing}
        raise Refusal(cause % {"file": upload.name, **{name: written(each) for name, each in figures.items()}})


def _record(
    log: Writer, evidence: Evidence, upload: Upload, statement: Statement, account: str
) -> tuple[list[int], list[Doubt]]:
    """Gives the id of each of its lines."""
    days = [*(line.day for line in statement.lines), *filter(None, [statement.closed_on])]
    if not days:
        return [], []
    first, last, moved = min(days), max(days), total(line.amount for line in statement.lines)
    stored = list(BankLine.objects.filter(account=account, day__range=(first, last)).order_by("id"))
    known, number, ids, new = _known_ids(statement.lines, stored), _last_id(), [], []
    for index, line in enumerate(statement.lines):
        if index not in known:
            new.append(BankLineImported(line=(number := number + 1), account=account, content=line))
        ids.append(known.get(index, number))
    opening, closing = statement.opening, statement.closing
    if opening is None and closing is not None:
        opening = closing - moved
    facts = {"account": account, "first_day": first, "last_day": last, "opening": opening}
    if new or not BankStatement.objects.filter(**facts).exists():
        file = evidence.keep_upload(upload)
        log.append(
            BankStatementImported(
                account=account,
                first_day=first,
                last_day=last,
                opening=opening,
                closing=None if opening is None else opening + moved,
                first_day_total=total(line.amount for line in statement.lines if line.day == first),
                file=file,
            )
        )
        log.append_all(new, [{"file": file}] * len(new))
    recognised = set(known.values())
    return ids, list(_respelt(upload, new, [line for line in stored if line.id not in recognised]))


def _known_ids(lines: Sequence[StatementLine], stored: Sequence[BankLine]) -> dict[int, int]:
    """By the bank's own id; else by content, in order, so that two equal transfers on one day stay two."""
    by_id, by_content, known = defaultdict(list), defaultdict(list), dict[int, int]()
    for each in reversed(stored):
        by_id[each.day, each.amount, each.bank_id].append(each)
    for index, line in enumerate(lines):
        if line.bank_id and (same := by_id[line.day, line.amount, line.bank_id]):
            known[index] = same.pop().id
    taken = set(known.values())
    for each in stored:
        if each.id not in taken:
            by_content[_content(each)].append(each)
    for index, line in enumerate(lines):
        alike = by_content[_content(line)] if index not in known else []
        if found := next((each for each in alike if not (each.bank_id and line.bank_id)), None):
            alike.remove(found)
            known[index] = found.id
    return known


def _content(line: StatementLine | BankLine) -> tuple[object, ...]:
    """As a spreadsheet may leave it: without a reference's zeros, or a text's case and spacing."""
    return line.day, line.amount, fold(line.reference).lstrip("0"), fold(line.description)


def _respelt(upload: Upload, new: Sequence[BankLineImported], unrecognised: Sequence[BankLine]) -> Iterator[Doubt]:
    """The same statement in another format words its lines differently."""
    by_figures = {(line.day, line.amount): line for line in unrecognised}
    twins = [
        twin.id
        for each in new
        if (twin := by_figures.get((each.content.day, each.content.amount)))
        and not (twin.bank_id and each.content.bank_id)
    ]
    if twins:
        text = _(
            "%(file)s has new lines with the day and the amount of the stored lines %(lines)s, which it lacks. "
            "If it is the same statement in another format, they would count twice."
        )
        yield Doubt(text % {"file": upload.name, "lines": listing(dict.fromkeys(twins))})
