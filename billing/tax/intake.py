"""What tax adds to a load: a warning of wrong check digits."""

from billing.parameters import ISSUER_TAX_ID
from billing.tax.tax_id import check_digit_warnings
from settlement.protocol.parameters import ParameterSet
from settlement.register.rows import Row
from settlement.register.tables import AgentRegistered


def wrong_check_digits(row: Row) -> list[str]:
    if isinstance(row, AgentRegistered):
        return check_digit_warnings(row.agent, row.tax_id)
    if isinstance(row, ParameterSet) and row.name == ISSUER_TAX_ID.name:
        return check_digit_warnings(row.name, row.value)
    return []
