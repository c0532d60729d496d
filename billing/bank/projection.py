from collections import defaultdict
from collections.abc import Sequence

from billing.bank.events import BankLineImported, BankLineReopened, BankLineSettled, BankStatementImported, LineKind
from billing.bank.models import BankLine, BankLink, BankStatement
from settlement.log.events import Recorded
from settlement.log.projections import projects

APPLIED = (LineKind.PAYMENT, LineKind.REVERSAL)


@projects(BankStatementImported)
def keep_statements(batch: Sequence[Recorded[BankStatementImported]]) -> None:
    BankStatement.objects.bulk_create(BankStatement(**vars(each.event), **each.stamp) for each in batch)


@projects(BankLineImported)
def keep_lines(batch: Sequence[Recorded[BankLineImported]]) -> None:
    BankLine.objects.bulk_create(
        BankLine(id=each.event.line, account=each.event.account, **vars(each.event.content), **each.stamp)
        for each in batch
    )


@projects(BankLineSettled)
def keep_matches(batch: Sequence[Recorded[BankLineSettled]]) -> None:
    alike = defaultdict(list)
    for each in batch:
        alike[each.event.kind, each.event.reason].append(each.event.line)
    for (kind, reason), lines in alike.items():
        state = BankLine.State.APPLIED if kind in APPLIED else BankLine.State.CLASSIFIED
        BankLine.objects.filter(id__in=lines).update(state=state, kind=kind, reason=reason)
    BankLink.objects.bulk_create(
        BankLink(line_id=each.event.line, made=booked in each.event.made, **vars(booked))
        for each in batch
        for booked in (*each.event.made, *each.event.linked)
    )


@projects(BankLineReopened)
def reopen_lines(batch: Sequence[Recorded[BankLineReopened]]) -> None:
    lines = [each.event.line for each in batch]
    BankLine.objects.filter(id__in=lines).update(state=BankLine.State.OPEN, kind=None, reason=None)
    BankLink.objects.filter(line__in=lines).delete()
