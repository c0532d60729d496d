"""Connection charges (Art. 195)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs.charges import ChargeLine, WorkedLine, amount_line
from tariffs.language import gettext_noop
from tariffs.money import total
from tariffs.panama import charges
from tariffs.panama.market import ConnectionAsset
from tariffs.panama.standing import Standing
from tariffs.terms import Terms, term


@dataclass(frozen=True)
class ConnectionShare:
    """One user's part of one asset in one month: PROP = own MW / base."""

    asset: ConnectionAsset
    user: Standing
    base_mw: Decimal

    def terms(self, k: Fraction) -> Terms:
        base = term(self.base_mw, gettext_noop("Base (MW)"))
        return for_a_month(yearly_charge(self.asset, k) * self.user.own_power / base)

    def exact(self, k: Fraction) -> Fraction:
        return self.terms(k).exact


def yearly_charge(asset: ConnectionAsset, k: Fraction) -> Terms:
    return term(asset.annual_charge, gettext_noop("Annual charge")) * term(k, "k")


def for_a_month(yearly: Terms) -> Terms:
    return yearly / term(12, gettext_noop("Months in a year"))


def connection_shares(assets: Sequence[ConnectionAsset], month: Mapping[str, Standing]) -> Iterator[ConnectionShare]:
    for asset in assets:
        users = [month[point] for point in asset.users if month[point].own_mw]
        base = max(total(user.own_mw for user in users), asset.nominal_mw or Decimal(0))
        yield from (ConnectionShare(asset, user, base) for user in users)


def connection_lines(assets: Sequence[ConnectionAsset], month: Mapping[str, Standing], k: Fraction) -> list[ChargeLine]:
    return [each.line for each in worked_connections(connection_shares(assets, month), k)]


def worked_connections(shares: Iterable[ConnectionShare], k: Fraction) -> list[WorkedLine]:
    """A small or exempt plant counts in the base, and pays nothing (Art. 170)."""
    return [
        amount_line(each.user.agent, each.user.point, charges.CONNECTION, each.terms(k).to_cents(), each.asset.asset)
        for each in shares
        if each.user.pays_connection and each.asset.annual_charge
    ]
