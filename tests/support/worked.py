"""The worked case's answers, in forms that compare as decimals."""

import json
from decimal import Decimal

from settlement.files.readers import uploads_at
from settlement.intake.load import load
from tests.support.market import WORKED

EXPECTED = json.loads((WORKED / "expected.json").read_text())


def load_worked_case():
    return load(uploads_at([WORKED / "input"]), actor="test")


def rate_table(rates):
    return {(rate["charge"], rate["side"], rate["zone"]): Decimal(rate["rate"]) for rate in rates}


def _number(text):
    return None if text is None else Decimal(text)


def comparable(document):
    lines = [
        (line["charge"], line.get("point") or "", Decimal(line["amount"]))
        + ((_number(line.get("quantity")), _number(line.get("rate"))) if line.get("point") else ())
        for line in document["lines"]
    ]
    return document["issued"], document["due"], Decimal(document["total"]), sorted(lines)


def expected_documents(month):
    return {doc["agent"]: comparable(doc) for doc in EXPECTED["documents"] if doc["month"] == month}
