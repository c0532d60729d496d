"""The Panama demo."""

from django.utils.translation import gettext_noop

from peaje.demo import steps
from peaje.demo.panama import write_market
from peaje.demo.stage import Stage
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from tariffs.panama.rules import CALENDAR

INVENTED = gettext_noop("The network, the line revenue and the readings are invented.")
CAST = steps.Cast(
    shown_agent="EDEMET", corrected_point="D-CHORRERA", late_payer="CEMENTO-PANAMA", cheque_payer="MEGA-DEPOT"
)


def play(stage: Stage) -> int:
    """Gives the tariff year that was closed."""
    loaded = [row.year for row in Snapshot.latest().rows(PeakDeclared)]
    year = min(loaded) if loaded else steps.load_market(stage, CALENDAR, write_market)
    steps.bill_thirteen_months(stage, CAST, CALENDAR, year)
    if not TrueUpRun.objects.filter(projected=True).exists():
        stage.run_job("true_up", year=year + 1, projected=True)
    return year
