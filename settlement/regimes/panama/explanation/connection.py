"""A connection line: one user's part of one asset (Art. 195)."""

from django.utils.translation import gettext as _

from settlement.protocol.explanation import ChargeQuestion, Step, figure
from settlement.protocol.regime import RatesInForce
from settlement.regimes.panama.explanation import sources
from settlement.regimes.panama.explanation.quantities import own_power
from settlement.regimes.panama.explanation.rates import indexation_step, pinned_run, provisional_sentences
from settlement.regimes.panama.inputs import of_year
from settlement.regimes.panama.month import MonthBill
from settlement.regimes.panama.year_tables import ConnectionAssigned
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, trimmed
from tariffs.money import total
from tariffs.panama.rules import CALENDAR


def connection_positions(
    snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce, bill: MonthBill
) -> set[int]:
    found: set[int] = set()
    for row in of_year(snapshot, ConnectionAssigned, bill.assets_year):
        user = bill.points[row.point]
        if row.asset == question.asset and (user.agent == question.agent or not question.for_agent):
            found.add(snapshot.positions(ConnectionAssigned)[row])
            found |= sources.of_standing(snapshot, user) | sources.of_declared_peak(snapshot, user)
    if not found or bill.indexation is None:
        return found
    indexed_at = pinned_run(snapshot, rates.run).snapshot if rates.run else snapshot
    found |= sources.of_indexation(indexed_at, bill.indexation)
    return found | sources.of_rates_in_force(snapshot, rates, CALENDAR.year_of(question.month))


def connection_steps(snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce, bill: MonthBill) -> list[Step]:
    year, each, index = bill.assets_year, bill.points[question.point], bill.indexation
    assert index, "a connection was billed"
    shares = [share for share in bill.shares if share.asset.asset == question.asset]
    own = next(share for share in shares if share.user.point == question.point)
    asset, base, in_use = own.asset, own.base_mw, total(share.user.own_mw for share in shares)
    facts = {"asset": asset.asset, "charge": figure(asset.annual_charge, 2), "year": year, "mw": figure(base)}
    sentences, tables = own_power(snapshot, each)
    if base == asset.nominal_mw != in_use:
        sentences.append(_("%(asset)s is oversized, so the base is its nominal capacity, %(mw)s MW.") % facts)
    else:
        sentences.append(_("The base is the capacity and peak of all the users of %(asset)s, %(mw)s MW.") % facts)
    if not question.for_agent:
        rows: list[list[Cell]] = [[s.user.point, s.user.agent, trimmed(s.user.own_mw)] for s in shares]
        rows.append([_("Total"), None, trimmed(in_use)])
        tables.append(Report(_("Users of the asset"), [_("Point"), _("Agent"), "MW"], rows))
    cost = [
        *provisional_sentences(rates, each),
        _("The annual charge of %(asset)s for tariff year %(year)d is B/. %(charge)s, at base prices.") % facts,
        _("Each month a user pays annual charge × k × its own MW / the base / 12 (Art. 195)."),
    ]
    return [
        Step(_("Share of the asset"), sentences, f"{figure(own.user.own_mw)} MW / {figure(base)} MW", tables),
        indexation_step(index),
        Step(_("Annual charge"), cost),
    ]
