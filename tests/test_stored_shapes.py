"""Nothing that is stored changes its shape unseen. docs/architecture.md says how to change one."""

import os
import re
from dataclasses import field, make_dataclass
from decimal import Decimal
from typing import Literal

import pytest

from tests.support.shapes import PACKAGES, ROOT, parsed, shape_of, stored_shapes, unversioned_changes, written

PINNED = ROOT / "tests" / "data" / "shapes.txt"


def test_every_stored_shape_is_as_recorded():
    shapes = stored_shapes()
    broken = list(unversioned_changes(parsed(PINNED.read_text()), shapes))
    assert not broken, "These need a default, or a new version with an upcast:\n" + "\n".join(broken)
    if os.environ.get("RECORD_SHAPES"):
        PINNED.write_text(written(shapes))
    pinned = parsed(PINNED.read_text())
    unrecorded = [name for name in shapes if shapes[name] != pinned.get(name)]
    assert not unrecorded, "What is stored still opens. Run this test with RECORD_SHAPES=1 to record the change."


AMOUNT, SIDE, ZONE = ("amount", Decimal), ("side", Literal["in", "out"]), ("zone", int, field(default=1))
NOTE = make_dataclass("Note", [("text", str)])


def document(*line_fields, version=1):
    line = make_dataclass("Line", line_fields, kw_only=True)
    return {"document": (version, shape_of(make_dataclass("Document", [("lines", tuple[line, ...])])))}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ([AMOUNT, SIDE, ZONE], None),
        ([AMOUNT, SIDE, ZONE, ("note", NOTE | None, field(default=None))], None),
        ([("amount", Decimal | None), ("side", Literal["in", "out", "both"]), ZONE], None),
        ([AMOUNT, SIDE, ZONE, ("note", NOTE)], ".lines[].note is new and has no default"),
        ([SIDE, ZONE], ".lines[].amount is gone"),
        ([("amount", int), SIDE, ZONE], ".lines[].amount no longer has decimal"),
        ([AMOUNT, ("side", Literal["in"]), ZONE], '.lines[].side no longer has "out"'),
        ([AMOUNT, SIDE, ("zone", int)], ".lines[].zone no longer has default=1"),
        ([AMOUNT, SIDE, ("zone", int, field(default=2))], ".lines[].zone no longer has default=1"),
    ],
)
def test_only_a_change_that_would_misread_the_past_needs_a_version(fields, cause):
    pinned = parsed(written(document(AMOUNT, SIDE, ZONE)))
    assert list(unversioned_changes(pinned, document(*fields))) == ([f"document: {cause}"] if cause else [])
    assert list(unversioned_changes(pinned, document(*fields, version=2))) == []


def test_only_a_format_gives_a_blob_its_structure():
    structured = re.compile(
        r"(from_bytes|_parquet|loads)\(blobs\.fetch|blobs\.store\(to_bytes|blobs\.(fetch|store)_frame"
    )
    files = (file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    assert [file.name for file in files if structured.search(file.read_text())] == ["formats.py"]
