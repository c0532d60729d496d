"""The settings of a plan. It uses those in force on its first day."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.protocol.parameters import Parameter
from settlement.register.columns import Number
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal, refuse_if_any

Setting = Parameter[Decimal | None]

DISCOUNT = Setting("plan_discount_percent", Number(_("yearly discount rate of a plan (%)"), most=100), None)
DEFICIT_COST = Setting(
    "deficit_cost", Number(_("cost of a MWh that is not supplied"), nonzero=True, most=1_000_000), None
)
RESERVE = Setting("spinning_reserve_percent", Number(_("spinning reserve, of demand (%)"), most=100), None)
LOSSES = Setting("losses_percent", Number(_("transmission losses, of demand (%)"), most=50), None)
ALL = (DISCOUNT, DEFICIT_COST, RESERVE, LOSSES)


def required(setting: Setting, snapshot: Snapshot, day: date) -> float:
    """The methodologies take these from other documents, so none has a default."""
    if (value := setting.on(snapshot, day)) is None:
        raise Refusal(_unset(setting))
    return float(value)


def all_required(snapshot: Snapshot, day: date) -> list[float]:
    """The discount, the deficit's cost, the reserve and the losses."""
    refuse_if_any(_unset(each) for each in ALL if each.on(snapshot, day) is None)
    return [required(each, snapshot, day) for each in ALL]


def _unset(setting: Setting) -> str:
    cause = gettext("A plan needs the parameter %(name)s: %(meaning)s.")
    return cause % {"name": setting.name, "meaning": gettext(setting.column.label)}
