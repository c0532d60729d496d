"""The Uruguay demo."""

from django.utils.translation import gettext_noop

from peaje.demo import steps
from peaje.demo.stage import Stage
from peaje.demo.uruguay import write_market
from settlement.regimes.uruguay.year_tables import YearForecast
from settlement.register.snapshot import Snapshot
from tariffs.uruguay.rules import CALENDAR

INVENTED = gettext_noop("Everything is invented: the companies, the network, the revenue and the readings.")
CAST = steps.Cast(shown_agent="CARPINCHO", corrected_point="G-CARPINCHO", late_payer="HORNERO", cheque_payer="YUNQUE")


def play(stage: Stage) -> int:
    """Gives the tariff year that was closed."""
    loaded = [row.year for row in Snapshot.latest().rows(YearForecast)]
    year = min(loaded) if loaded else steps.load_market(stage, CALENDAR, write_market)
    steps.bill_thirteen_months(stage, CAST, CALENDAR, year)
    return year
