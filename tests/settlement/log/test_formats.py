from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl
import pytest

from settlement.log import blobs
from settlement.log.formats import Format, FrameFormat
from tariffs.refusal import Refusal

pytestmark = pytest.mark.django_db


@dataclass(frozen=True)
class First:
    kw: int


@dataclass(frozen=True)
class Third:
    mw: Decimal
    source: str
    note: str = ""


def in_mw(old):
    old["mw"] = str(Decimal(old.pop("kw")) / 1000)
    return old


FIRST = Format(name="peak", kind=First)
THIRD = Format(name="peak", kind=Third, upcasts=[in_mw, lambda old: old | {"source": "meter"}])
PEAK = Third(Decimal("1.5"), "meter")


def test_the_first_version_has_no_mark_and_a_later_one_has():
    assert blobs.fetch(FIRST.store(First(1500))) == b'{"kw":1500}'
    assert blobs.fetch(THIRD.store(PEAK)) == b'{"schema_version":3,"mw":"1.5","source":"meter","note":""}'


def test_each_version_goes_through_the_upcasts_that_it_lacks():
    first, second = {"kw": 1500}, {"schema_version": 2, "mw": "1.5"}
    assert THIRD.read(first) == THIRD.read(second) == THIRD.fetch(FIRST.store(First(1500))) == PEAK
    assert (first, THIRD.read_json(second)) == ({"kw": 1500}, {"mw": "1.5", "source": "meter"})
    assert THIRD.fetch(THIRD.store(declared := replace(PEAK, source="agent"))) == declared


def test_a_later_version_or_another_shape_is_refused_with_its_cause():
    for fetch in (FIRST.fetch, FIRST.fetch_json):
        with pytest.raises(Refusal, match="peak is of version 3, and this release reads up to version 1"):
            fetch(THIRD.store(PEAK))
    with pytest.raises(Refusal, match=r"peak cannot be read: .*`kw`"):
        FIRST.read({"mw": "1.5"})


def test_a_blob_holds_a_value_whatever_its_version():
    old = FIRST.store(First(1500))
    assert THIRD.holds(old, PEAK) and THIRD.holds(THIRD.store(PEAK), PEAK)
    assert not THIRD.holds(old, replace(PEAK, note="checked"))
    assert not THIRD.holds("0" * 64, PEAK)


@pytest.mark.parametrize("read", [FrameFormat.fetch, lambda frames, digest: frames.scan(digest).collect()])
def test_frames_have_versions_too(read):
    first = FrameFormat(name="powers", columns={"kw": pl.Int64})
    second = FrameFormat(
        name="powers", columns={"mw": pl.Float64}, upcasts=[lambda old: old.select(mw=pl.col("kw") / 1000)]
    )
    old, new = blobs.store_frame(pl.DataFrame({"kw": [1500, 250]})), second.store(pl.DataFrame({"mw": [1.5, 0.25]}))
    assert first.store(read(first, old)) == old
    for digest in (old, new):
        assert read(second, digest).to_dict(as_series=False) == {"mw": [1.5, 0.25]}
    with pytest.raises(Refusal, match="powers is of version 2, and this release reads up to version 1"):
        read(first, new)
