"""Putting lines in the bank's order, and holding them to the balances and totals that the file states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import accumulate, groupby, pairwise

from django.utils.translation import gettext as _

from billing.bank.reading.tables.lines import Movement
from billing.bank.statement import Statement
from settlement.files.readers.faults import Unreadable
from settlement.reports.report import written
from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Figure:
    """A balance or a total, once it is read."""

    row: int
    kind: str
    amount: Decimal
    day: date | None


def balanced(movements: Sequence[Movement], figures: Sequence[Figure]) -> list[Statement]:
    """One statement, or failing that, one for each time that the balances are stated anew."""
    try:
        return [_statement(movements, figures)]
    except Unreadable:
        if len(pieces := list(_pieces(movements, figures))) < 2 or not pieces[-1][0]:
            raise
        return [_statement(*piece) for piece in pieces]


def runs_on(movements: Sequence[Movement]) -> bool:
    """Whether one running balance goes through all of them."""
    balances = sum(each.balance is not None for each in movements)
    return balances > 1 and any(len(set(_openings(order))) == 1 for order in _orders(movements))


def _pieces(movements: Sequence[Movement], figures: Sequence[Figure]) -> Iterator[tuple[list[Movement], list[Figure]]]:
    own, stated = list[Movement](), list[Figure]()
    items: list[Movement | Figure] = [*movements, *figures]
    for item in sorted(items, key=lambda each: each.row):
        if isinstance(item, Movement):
            own.append(item)
            continue
        if own and any(each.kind == item.kind and each.amount != item.amount for each in stated):
            yield own, stated
            own, stated = [], []
        stated.append(item)
    yield own, stated


def _day(movement: Movement) -> date:
    return movement.line.day


def _orders(movements: Sequence[Movement]) -> Iterator[list[Movement]]:
    """The likeliest first. The lines of one day need not run the way that the days do."""
    both = [list(movements), list(reversed(movements))]
    if movements and _day(movements[0]) > _day(movements[-1]):
        both.reverse()
    yield from both
    yield from (sorted(each, key=_day) for each in both)
    # Some banks give each line the balance at the end of its day.
    days = [list(own) for _day_of, own in groupby(sorted(both[0], key=_day), _day)]
    if all(len({each.balance for each in own} - {None}) == 1 for own in days) and len(days) > 1:
        yield [
            replace(each, balance=next(x.balance for x in own if x.balance is not None) if each is own[-1] else None)
            for own in days
            for each in own
        ]


def _openings(order: Sequence[Movement]) -> list[Decimal]:
    """The opening balance that each running balance implies."""
    moved = accumulate(each.line.amount for each in order)
    return [each.balance - so_far for each, so_far in zip(order, moved, strict=True) if each.balance is not None]


def _statement(movements: Sequence[Movement], figures: Sequence[Figure]) -> Statement:
    openings, closings = ([each for each in figures if each.kind == kind] for kind in ("opening", "closing"))
    stated = {each.amount for each in openings}

    def faults(order: Sequence[Movement]) -> tuple[int, bool]:
        implied = _openings(order)
        return sum(one != other for one, other in pairwise(implied)), bool(implied) and implied[0] not in stated

    order = min(_orders(movements), key=faults)
    moved = list(accumulate((each.line.amount for each in order), initial=ZERO))
    if implied := _openings(order):
        _check_running(order, implied)
    opening = implied[0] if implied else openings[0].amount if openings else None
    if opening is None and closings:
        opening = closings[-1].amount - moved[-1]
    if opening is None:
        return Statement(lines=[each.line for each in order])
    # Between the two ends, a page may bring a balance forward.
    passed = {opening + each for each in moved}
    for own, end in ((openings, opening), (closings, opening + moved[-1])):
        wrong = [each for each in own if each.amount not in passed] if end in {x.amount for x in own} else own
        if wrong:
            cause = _(
                "the balance here is %(stated)s, but the lines lead to %(reached)s; a line is missing or was changed"
            )
            raise Unreadable(cause % {"stated": written(wrong[0].amount), "reached": written(end)}, wrong[0].row)
    days = [each.day for each in closings if each.day]
    return Statement(
        lines=[each.line for each in order],
        opening=opening,
        closing=opening + moved[-1],
        closed_on=max(days, default=None),
    )


def _check_running(order: Sequence[Movement], implied: Sequence[Decimal]) -> None:
    with_balance = [(each.row, each.balance) for each in order if each.balance is not None]
    for (row, balance), (before, own) in zip(with_balance[1:], pairwise(implied), strict=True):
        if own != before:
            cause = _(
                "the balance here is %(stated)s, but the lines lead to %(reached)s; a line is missing or was changed"
            )
            raise Unreadable(cause % {"stated": written(balance), "reached": written(balance - own + before)}, row)


def wrong_total(movements: Sequence[Movement], figures: Sequence[Figure]) -> Unreadable | None:
    """A total is of all the lines, of those above it, or of those between it and the total before or after."""
    for kind, sign in (("debits", -1), ("credits", 1)):
        own = {each.row: each.line.amount * sign for each in movements if each.line.amount * sign > 0}
        stated = {each.row: abs(each.amount) for each in figures if each.kind == kind}
        above, so_far = [ZERO], ZERO
        for row in sorted(own.keys() | stated.keys()):
            so_far += own.get(row, ZERO)
            above += [so_far] * (row in stated)
        above.append(whole := total(own.values()))
        for (row, amount), before, here, after in zip(
            sorted(stated.items()), above, above[1:], above[2:], strict=False
        ):
            if amount not in (whole, here - before or None, here or None, after - here or None) and (
                amount or here > before
            ):
                cause = _("the total here is %(stated)s, but the lines add up to %(reached)s; a line is missing")
                return Unreadable(cause % {"stated": written(amount), "reached": written(whole)}, row)
    return None
