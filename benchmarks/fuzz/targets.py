"""Each parser, with what it is fed. Django must have been started."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from math import isfinite
from random import Random

import polars as pl

from benchmarks.fuzz import bank_samples, samples
from benchmarks.fuzz.mutations import mutated, mutated_workbook
from benchmarks.fuzz.samples import Sample
from billing.bank.reading import read_statements
from settlement.files import dates, numbers
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, uploads_at
from settlement.intake.load import load
from settlement.register.columns import BadValue, Money, Number
from tariffs.grid import parse_case, trace_case
from tariffs.refusal import Refusal

ACTOR = "fuzz"


@dataclass(frozen=True)
class Target:
    samples: Callable[[], list[Sample]]
    parse: Callable[[str, bytes], None]
    mutate: Callable[[Random, bytes, Sequence[bytes]], bytes] = mutated

    def cases(self, seed: int) -> Iterator[Sample]:
        sound = self.samples()
        contents = [content for _name, content in sound]
        for number in count():
            random = Random(f"{seed} {number}")
            name, content = random.choice(sound)
            yield name, self.mutate(random, content, contents)

    def accepts(self, name: str, content: bytes) -> bool:
        """False for a clean refusal. Anything else that is raised is a fault."""
        try:
            self.parse(name, content)
        except (Refusal, BadValue) as refusal:
            if not str(refusal).encode().strip():
                raise ValueError("The refusal names no cause") from refusal
            return False
        return True


def load_register() -> None:
    """What the samples refer to."""
    load(uploads_at(samples.WORKED / f"{name}.csv" for name in ("agents", "nodes", "points", "capacity")), actor=ACTOR)


def _load(name: str, content: bytes) -> None:
    """All the way into PostgreSQL, which has limits of its own, and back out."""
    try:
        load([Upload(name, content)], actor=ACTOR, dry_run=True)
    except BadValue as error:
        raise RuntimeError("A cell's fault was not given its file and row") from error


def _number(_name: str, content: bytes) -> None:
    text = content.decode(errors="replace")
    cells = pl.Series([text])
    mark = numbers.decimal_mark([cells], comma_separated=False)
    if (plain := numbers.plain_numbers(cells, mark)[0]) is None:
        raise BadValue(numbers.why_not_a_number(text, mark))
    with suppress(BadValue):
        Money("amount").parse(plain)
    Number("quantity").parse(plain)


def _date(_name: str, content: bytes) -> None:
    text, read = content.decode(errors="replace"), []
    for order in (dates.date_order([text], [text]), *dates.DateOrder):
        for reader in (dates.read_moment, dates.read_day, dates.read_month):
            with suppress(BadValue):
                read.append(reader(text, order))
    if not read:
        dates.read_time(text)


def _grid(name: str, content: bytes) -> None:
    for line in trace_case(parse_case(name, content)):
        if not all(map(isfinite, (line.flow_mw, *line.generation.values(), *line.demand.values()))):
            raise ValueError("A flow is not a number")


def _statement(name: str, content: bytes) -> None:
    checking = Checking(problems=Problems(), options=LoadOptions())
    statements = read_statements(Upload(name, content), checking)
    checking.problems.refuse_if_any()
    for line in (line for statement in statements for line in statement.lines):
        if not line.amount or line.amount != round(line.amount, 2):
            raise ValueError("An amount is not whole cents")
        if not "".join((line.reference, line.description, line.payer, line.payer_account, line.bank_id)).isprintable():
            raise ValueError("A line's text has a control character")


TARGETS = {
    "tables": Target(samples.tables, _load),
    "meters": Target(samples.meters, _load),
    "workbooks": Target(samples.workbooks, _load, mutated_workbook),
    "numbers": Target(samples.numbers, _number),
    "dates": Target(samples.dates, _date),
    "raw": Target(samples.raw, _grid),
    "matpower": Target(samples.matpower, _grid),
    "bank_tables": Target(bank_samples.tables, _statement),
    "bank_messages": Target(bank_samples.messages, _statement),
}
