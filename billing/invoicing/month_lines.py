"""A month's own charges as lines: all of them on the invoice, and only their differences on a note."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from msgspec import UNSET

from billing.documents.content import Line, Priced, Source
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.rates.in_force import no_rates_cause, rates_in_force
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import ChargeLine, IncomeWeights, income_parts
from tariffs.money import ZERO, still_to_bill
from tariffs.refusal import Refusal

# By agent, charge, point and asset.
Amounts = list[tuple[tuple[str, str, str, str | None], Decimal]]


def charges_due(snapshot: Snapshot, month: Month) -> Amounts:
    regime = regime_of(snapshot)
    year = regime.calendar.year_of(month)
    if (rates := rates_in_force(snapshot, year)) is None:
        raise Refusal(no_rates_cause(year))
    lines = regime.monthly_charges(snapshot, month, rates).lines
    return [((line.agent, line.charge, line.point, line.asset), line.amount) for line in lines]


def invoice_lines(due: Iterable[ChargeLine], month: Month, regime: Regime, weights: IncomeWeights) -> list[Line]:
    return [
        Line(
            source=Source.MONTH,
            charge=line.charge,
            period=month,
            point=line.point,
            asset=line.asset,
            quantity=line.quantity,
            unit=line.unit,
            rate=line.rate,
            amount=line.amount,
            income=income_parts(regime.charges[line.charge], line.amount, weights),
        )
        for line in due
    ]


def note_lines(
    due: Sequence[Line], billed: Sequence[Line], invoice: str, regime: Regime, weights: IncomeWeights
) -> list[Line]:
    """`billed` holds the month's lines of the invoice and of its notes, oldest first."""
    now, last = {_key(line): line for line in due}, {_key(line): line for line in billed}
    differences = still_to_bill(
        ((key, line.amount) for key, line in now.items()), ((_key(x), x.amount) for x in billed)
    )
    lines = []
    for key, amount in differences.items():
        due_now = _priced(now.get(key))
        model = now.get(key) or last[key]
        lines.append(
            replace(
                model,
                corrects=invoice,
                quantity=None,
                rate=None,
                tax=UNSET,
                amount=amount,
                income=income_parts(regime.charges[model.charge], amount, weights),
                due_now=due_now,
                billed_before=replace(_priced(last.get(key)), amount=due_now.amount - amount),
            )
        )
    return lines


def _key(line: Line) -> tuple[str, str | None, str | None]:
    return line.charge, line.point, line.asset


def _priced(line: Line | None) -> Priced:
    """Where the charge stood after this line."""
    if line is None:
        return Priced(amount=ZERO)
    return line.due_now or Priced(amount=line.amount, quantity=line.quantity, rate=line.rate)
