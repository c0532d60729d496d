"""A few fixed cases of the fuzzer for each parser; `./run bench fuzz` is the long form."""

from itertools import islice

import pytest

from benchmarks import fuzz
from benchmarks.fuzz import samples
from benchmarks.fuzz.targets import TARGETS, Target, load_register
from tariffs.refusal import Refusal

LOADED = ("tables", "meters", "workbooks")
CASES = {**dict.fromkeys(LOADED, 15), "numbers": 100, "dates": 1000, "raw": 300, "matpower": 300}
CASES |= {"bank_tables": 100, "bank_messages": 300}

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.django_db] * (n in LOADED)) for n in TARGETS])
def test_mutated_inputs_give_data_or_a_refusal(name):
    if name in LOADED:
        load_register()
    target = TARGETS[name]
    # What is mutated must be sound, or no case would get past the first check.
    assert target.accepts(*target.samples()[0])
    assert False in [target.accepts(*case) for case in islice(target.cases(seed=0), CASES[name])]


@pytest.mark.parametrize("name", TARGETS)
def test_a_seed_gives_the_same_cases_again(name):
    first, again, other = (list(islice(TARGETS[name].cases(seed), 5)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("error", "faults"), [(IndexError(), 1), (fuzz.TooSlow(), 1), (Refusal(), 1), (Refusal("No"), 0)]
)
def test_a_fault_is_counted_and_its_input_kept(error, faults, monkeypatch, tmp_path):
    def parse(_name, _content):
        raise error

    monkeypatch.setitem(TARGETS, "broken", target := Target(samples.dates, parse))
    monkeypatch.setattr(fuzz, "SLOWEST_SECONDS", 0)
    assert fuzz.fuzz("broken", seconds=-1, seed=1, kept=tmp_path).measured == faults
    assert [path.read_bytes() for path in tmp_path.rglob("*.txt")] == [next(target.cases(1))[1]] * faults
