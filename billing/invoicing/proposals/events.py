from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_noop

from settlement.log.events import Event


@dataclass(frozen=True, kw_only=True)
class ProposalEvent(Event):
    moves_money = False

    proposal: int

    @property
    def stream(self) -> str:
        return f"proposals/{self.proposal}"


@dataclass(frozen=True, kw_only=True)
class NoteProposed(ProposalEvent):
    title = gettext_noop("Note proposed")

    agent: str
    # The note's total, with its sales tax.
    amount: Decimal
    # The tax within it. Where none is stored, it follows from the rate at the time.
    tax: Decimal | None = None
    # None for a cancellation, which undoes every charge of the document that it corrects.
    charge: str | None
    corrects: str | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class ProposalApproved(ProposalEvent):
    title = gettext_noop("Proposal approved")

    note: str


@dataclass(frozen=True, kw_only=True)
class ProposalRejected(ProposalEvent):
    title = gettext_noop("Proposal rejected")

    reason: str
