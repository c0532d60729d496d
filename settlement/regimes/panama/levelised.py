"""The table and the parameters of a period whose SOI is levelised."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.protocol.parameters import Parameter
from settlement.regimes.panama.parameters import period_for, setting_day
from settlement.regimes.panama.year_tables import TariffYear
from settlement.register.columns import Number, Power
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.panama.levelised_soi import SoiYear, levelised_soi
from tariffs.panama.soi import SoiRevenue
from tariffs.panama.use_rates import RateWorking
from tariffs.refusal import Refusal, listing

DISCOUNT = Parameter[Decimal | None](
    "soi_discount_percent", Number(_("discount rate of a levelised SOI (%)"), most=100), None
)
CND_SHARE = Parameter[Decimal | None](
    "soi_cnd_percent", Number(_("the CND's share of a levelised SOI (%)"), most=100), None
)


@dataclass(frozen=True, kw_only=True)
class SoiPlanned(Row):
    """A year of the period's SOI study. It does not follow the register, so that the period keeps one rate."""

    table = "soi"
    title = _("Levelised SOI study")
    key_fields = ("year",)

    year: TariffYear
    cnd_revenue: Annotated[Decimal, Number(_("CND revenue"))]
    hydromet_revenue: Annotated[Decimal, Number(_("hydrometeorology revenue"))]
    capacity_mw: Annotated[Decimal, Power(_("capacity (MW)"))]
    peak_mw: Annotated[Decimal, Power(_("peak (MW)"))]


def period_years(rows: Sequence[SoiPlanned], years: range) -> list[SoiYear]:
    by_year = {row.year: row for row in rows}
    if missing := [year for year in years if year not in by_year]:
        cause = gettext("A levelised SOI needs every year of its period, and the table soi lacks %(years)s.")
        raise Refusal(cause % {"years": listing(missing)})
    return [SoiYear(**{name: value for name, value in vars(by_year[year]).items() if name != "year"}) for year in years]


def levelised_inputs(snapshot: Snapshot, year: int) -> tuple[SoiRevenue, list[RateWorking]]:
    """The year's own revenue, and the period's rates."""
    period = period_for(snapshot, year)
    years, day = period_years(snapshot.rows(SoiPlanned), period.years), setting_day(period.start)
    rate = DISCOUNT.on(snapshot, day)
    if rate is None:
        raise Refusal(gettext("soi_method = levelised needs the parameter soi_discount_percent."))
    own = years[year - period.start]
    return SoiRevenue(own.cnd_revenue, own.hydromet_revenue), levelised_soi(years, rate, CND_SHARE.on(snapshot, day))
