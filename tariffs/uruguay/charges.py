"""The charges that an invoice can carry, in the order in which it lists them."""

from tariffs import charges as common
from tariffs.charges import Charge
from tariffs.language import gettext_noop as _

MWH, KW = "MWh", "kW"
TRANSMISSION = "transmission"

LOCATION = Charge("location", _("Location toll"), "3.2.3.1", TRANSMISSION)
LOCATION_ENERGY = Charge("location_energy", _("Location toll, by energy"), "3.2.3.1", TRANSMISSION, MWH)
LOCATION_LATE = Charge("location_late", _("Location toll, late entrant"), "3.2.3.1", TRANSMISSION, MWH)
STAMP = Charge("injection_stamp", _("Postage stamp on injections"), "Anexo II", TRANSMISSION, MWH)
POWER_500 = Charge("power_500", _("Power toll at 500 kV"), "3.4.1.2", TRANSMISSION, KW)
POWER_PEAK = Charge("power_peak", _("Power toll at 150 kV, peak"), "3.4.1.2", TRANSMISSION, KW)
POWER_OFF_PEAK = Charge("power_off_peak", _("Power toll at 150 kV, off-peak difference"), "3.4.1.2", TRANSMISSION, KW)
POWER_STATION = Charge("power_station", _("Power toll at a distributor's station"), "3.4.1.1", TRANSMISSION, KW)
EXCESS = Charge("excess_power", _("Power above contract"), "3.4.1", TRANSMISSION, KW)
EXCESS_OFF_PEAK = Charge("excess_off_peak", _("Power above contract, off-peak"), "3.4.1", TRANSMISSION, KW)
EXPORT_500 = Charge("export_500", _("Occasional export at 500 kV"), "3.4.2", TRANSMISSION, MWH)
EXPORT_150 = Charge("export_150", _("Occasional export at 150 kV"), "3.4.2", TRANSMISSION, MWH)
CONNECTION = Charge("connection", _("Connection"), "3.2.3.2", TRANSMISSION)
CONSUMER_CONNECTION = Charge("consumer_connection", _("Connection, as agreed"), "3.4.1.3", TRANSMISSION)

# The decree has none of these.
INTEREST = Charge(common.INTEREST, _("Late interest"), "", common.INTEREST_INCOME)
CLAIM_AWARD = Charge(common.CLAIM_AWARD, _("Upheld claim"), "", TRANSMISSION)
ADJUSTMENT = Charge(common.ADJUSTMENT, _("Adjustment"), "", TRANSMISSION)
SALES_TAX = Charge(common.SALES_TAX, _("Sales tax (IVA)"), "", common.SALES_TAX)

OF_INJECTIONS = (LOCATION, LOCATION_ENERGY, LOCATION_LATE, STAMP)
POWER_TOLLS = (POWER_500, POWER_PEAK, POWER_OFF_PEAK, POWER_STATION, EXCESS, EXCESS_OFF_PEAK, EXPORT_500, EXPORT_150)
# The toll from which each occasional export's rate is made.
EXPORT_TOLLS = {EXPORT_500: POWER_500, EXPORT_150: POWER_PEAK}
OF_DEMAND = (*POWER_TOLLS, CONSUMER_CONNECTION)
MONTHLY = (*OF_INJECTIONS, *POWER_TOLLS, CONNECTION, CONSUMER_CONNECTION)
ALL = (*MONTHLY, INTEREST, CLAIM_AWARD, ADJUSTMENT, SALES_TAX)
