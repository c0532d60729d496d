from dataclasses import dataclass

from django.utils.translation import gettext_noop

from settlement.log.events import Event
from settlement.rates.events import ReferenceCorrected, RunCalculated, RunSetAside
from tariffs.charges import Owed


@dataclass(frozen=True, kw_only=True)
class TrueUpCalculated(RunCalculated):
    title = gettext_noop("True-up calculated")

    # A projection can never be approved.
    projected: bool
    amounts: tuple[Owed, ...]
    # The monthly charges whose differences, once it is approved, only another true-up can bill.
    settles: tuple[str, ...]
    comparison_blob: str

    @property
    def stream(self) -> str:
        return f"true-ups/{self.year}"

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.workings_blob, self.comparison_blob)


@dataclass(frozen=True, kw_only=True)
class TrueUpApproved(Event):
    title = gettext_noop("True-up approved")

    year: int
    run: int
    reference: str

    @property
    def stream(self) -> str:
        return f"true-ups/{self.year}"


@dataclass(frozen=True, kw_only=True)
class TrueUpReferenceCorrected(ReferenceCorrected):
    title = gettext_noop("Reference of a true-up corrected")
    # Unlike a tariff's, no invoice cites it.
    moves_money = False

    @property
    def stream(self) -> str:
        return f"true-ups/{self.year}"


@dataclass(frozen=True, kw_only=True)
class TrueUpSetAside(RunSetAside):
    title = gettext_noop("True-up set aside")

    @property
    def stream(self) -> str:
        return f"true-ups/{self.year}"
