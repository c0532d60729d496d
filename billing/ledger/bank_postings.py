"""Every line is in the books from its import, in suspense until it is applied or classified."""

from collections.abc import Sequence

from billing.bank.events import BankLineImported, BankLineReopened, BankLineSettled, LineKind
from billing.bank.models import BankLine
from billing.ledger.entries import Transfer, entry, post, undone
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.models import Posting
from settlement.log.events import Recorded
from settlement.log.projections import projects
from tariffs.money import total

ACCOUNTS = {
    LineKind.FEE: Account.BANK_FEES,
    LineKind.BANK_INTEREST: Account.BANK_INTEREST,
    LineKind.TRANSFER: Account.BANK_TRANSFERS,
    LineKind.REGIONAL: Account.REGIONAL_MARKET,
}


@projects(BankLineImported)
def post_lines(batch: Sequence[Recorded[BankLineImported]]) -> None:
    post(
        posting
        for each in batch
        for posting in entry(
            each, each.event.content.day, None, [(Account.BANK, Account.SUSPENSE, each.event.content.amount)]
        )
    )


@projects(BankLineSettled)
def post_matches(batch: Sequence[Recorded[BankLineSettled]]) -> None:
    """A movement that the line made has emptied suspense itself. One that was typed in had posted to the bank too."""
    lines = BankLine.objects.in_bulk([each.event.line for each in batch])
    postings: list[Posting] = []
    for each in batch:
        event, line = each.event, lines[each.event.line]
        linked, made = (total(booked.amount for booked in side) for side in (event.linked, event.made))
        transfers: list[Transfer] = [
            (Account.SUSPENSE, Account.BANK, linked),
            (Account.SUSPENSE, ACCOUNTS.get(event.kind, Account.BANK_OTHER), line.amount - linked - made),
        ]
        postings += entry(each, line.day, None, transfers)
    post(postings)


@projects(BankLineReopened)
def post_reopenings(batch: Sequence[Recorded[BankLineReopened]]) -> None:
    for each in batch:
        post(undone(each))
