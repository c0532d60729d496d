"""A program written against the release keeps working: the product may offer more than it did, and never less."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.offer import STEP, api, losses

ROOT = Path(__file__).parent.parent
RECORD = ROOT / "tests/data/released/offer.json"
RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))
# The known breaks. They served to add a regime or a plan, and docs/architecture.md says what replaces them.
WITHDRAWN = [
    "settlement.plans.kinds.PlanKind > (rules_version)",
    *(
        f"settlement.regimes.capabilities.{name}"
        for name in (
            *("CreditShares", "DistributorTariffs", "GridStarters", "NetworkPicture", "Planning", "PointForms"),
            *("PublishedRates", "Studies", "TaxFiles"),
        )
    ),
    "settlement.wording.Wording > (terms)",
]


def test_nothing_that_the_release_offered_is_lost_or_narrowed():
    # In a process of its own, since an old path that is once imported warns no other test.
    command = [sys.executable, "-m", "tests.support.offer", RECORD]
    listed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert listed.returncode == 0, listed.stderr
    assert losses(RELEASED, json.loads(listed.stdout)) == [f"name > {name}: gone" for name in WITHDRAWN]


@pytest.mark.parametrize(
    "kind", ["command", "route", "api", "operation", "task", "job", "job part", "event", "table", "parameter", "name"]
)
def test_the_loss_of_one_thing_of_any_kind_is_named(kind):
    lost = max(path for path in RELEASED if path.startswith(kind + STEP))
    assert losses(RELEASED, {path: each for path, each in RELEASED.items() if path != lost}) == [f"{lost}: gone"]


@pytest.mark.parametrize(
    ("wide", "narrow"),
    [
        ({"choices": ["csv", "json"]}, {"choices": ["csv"]}),
        ({}, {"choices": ["csv"]}),
        ({}, {"required": True}),
        ({"takes": "+"}, {}),
        ({"place": 2}, {}),
        ({"maximum": 10}, {"maximum": 9}),
        ({"minimum": 0}, {"minimum": 1}),
    ],
)
def test_a_trait_may_widen_and_not_narrow(wide, narrow):
    assert len(losses({"flag": wide}, {"flag": narrow})) == 1
    assert losses({"flag": narrow}, {"flag": wide}) == []


def invoices_api(properties=None, required=("total",), parameters=()):
    invoice = {"type": "object", "properties": properties or {"total": {"type": "string"}}, "required": required}
    content = {"json": {"schema": {"allOf": [{"$ref": "#/components/schemas/Invoice"}]}}}
    get = {"operationId": "invoices", "parameters": parameters, "responses": {"200": {"content": content}}}
    document = {"paths": {"/invoices": {"get": get}}, "components": {"schemas": {"Invoice": invoice}}}
    return {STEP.join(path): {k: v for k, v in traits.items() if v} for path, traits in api((), document)}


YEAR = {"in": "query", "name": "year", "schema": {"type": "integer"}}


@pytest.mark.parametrize(
    ("change", "loss"),
    [
        ({"parameters": [YEAR]}, None),
        ({"properties": {"total": {"type": "string"}, "tax": {"type": "string"}}, "required": ["total", "tax"]}, None),
        ({"parameters": [YEAR | {"required": True}]}, "query year: new, and required"),
        ({"properties": {"sum": {"type": "string"}}}, "200 > json > total: gone"),
        ({"properties": {"total": {"type": "number"}}}, "200 > json > total: type was string, and is number"),
        (
            {"properties": {"total": {"type": "string", "nullable": True}}},
            "200 > json > total: never null was True, and is None",
        ),
        ({"required": []}, "200 > json > total: always was True, and is None"),
    ],
)
def test_the_api_may_only_gain(change, loss):
    assert losses(invoices_api(), invoices_api(**change)) == ([f"GET /invoices > {loss}"] if loss else [])
