from dataclasses import dataclass

from django.utils.translation import gettext_noop

from settlement.log.events import Event
from tariffs.charges import Rate


@dataclass(frozen=True, kw_only=True)
class TariffEvent(Event):
    year: int

    @property
    def stream(self) -> str:
        return f"tariffs/{self.year}"


@dataclass(frozen=True, kw_only=True)
class RunCalculated(TariffEvent):
    """A run bills nobody until it is approved."""

    moves_money = False

    run: int
    as_of: int
    rules_version: int
    rates: tuple[Rate, ...]
    warnings: tuple[str, ...]
    workings_blob: str

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.workings_blob,)


@dataclass(frozen=True, kw_only=True)
class ReferenceCorrected(TariffEvent):
    run: int
    # The position of the approval.
    approval: int
    reference: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class RunSetAside(TariffEvent):
    moves_money = False

    run: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class TariffCalculated(RunCalculated):
    title = gettext_noop("Tariff calculated")


@dataclass(frozen=True, kw_only=True)
class TariffApproved(TariffEvent):
    title = gettext_noop("Tariff approved")

    run: int
    reference: str


@dataclass(frozen=True, kw_only=True)
class RatesCarriedForward(TariffEvent):
    """The year is billed on the rates of the year before, provisionally, until it has its own."""

    title = gettext_noop("Rates carried forward")

    reason: str


@dataclass(frozen=True, kw_only=True)
class TariffReferenceCorrected(ReferenceCorrected):
    title = gettext_noop("Reference of a tariff corrected")


@dataclass(frozen=True, kw_only=True)
class TariffSetAside(RunSetAside):
    title = gettext_noop("Tariff set aside")
