"""Reading explanations, and holding them and their workbooks to the document."""

import json
import re
from decimal import Decimal

from django.utils import translation

from billing.documents.models import Document
from billing.explanation import document_workbook, explain_document, explanation_json
from settlement.reports.report import written
from tests.support.spreadsheet import Spreadsheet


def step(explanation, title):
    return next(each for each in explanation.steps if each.title == title)


def text(explanation):
    return json.dumps(explanation_json(explanation), ensure_ascii=False)


def pointed(formula):
    """With a decimal point and no thousands mark, whatever the regime's marks."""
    thousands, decimal = re.sub(r"\d", "", written(Decimal("1000.0")))
    return re.sub(r"\d[\d.,]*", lambda number: number[0].replace(thousands, "").replace(decimal, "."), formula)


def numbers(formula):
    return [Decimal(each) for each in re.findall(r"-?\d[\d.]*", pointed(formula))]


def check_arithmetic(formula):
    """Work out each `sum = result` as it is printed. Gives how many there were."""
    checked = 0
    for part in pointed(formula).split("; "):
        bare = re.sub(r"^.*: |^k = |B/\./\S+|B/\.|US\$|kW-month|MWh|MW|kW|…", "", part)
        if "=" not in bare:
            continue
        sum_, result = bare.replace("×", "*").replace("−", "-").split("=")
        exact, *rounded = (Decimal(each.strip(" %")) for each in result.split("→"))
        code = re.sub(r"[\d.]+", lambda number: f"D('{number[0]}')", sum_).replace("%", "/100")
        assert abs(eval(code.strip(), {"D": Decimal}) - exact) <= max(abs(exact), 1) * Decimal("1e-11"), formula
        for each in rounded:
            assert abs(each - exact) <= Decimal(5).scaleb(each.as_tuple().exponent - 1), formula
        checked += 1
    return checked


def check_steps(explanation):
    """Each formula holds, and the amount multiplies the very figures that the steps before it end in."""
    results = {}
    for each in explanation.steps:
        check_arithmetic(each.formula)
        if each.title in ("Amount", "Due now") or each.title.startswith("Amount on"):
            if re.match(r"\S+ (MWh|kW) × ", each.formula):
                rate = results.get("Penalty", results.get("Rate by energy", results["Rate"]))
                assert numbers(each.formula)[:2] == [results["Quantity"], rate], explanation.title
            for title in results.keys() & {"Toll to share", "Fixed amount", "Connection"}:
                assert results[title] in numbers(each.formula), explanation.title
            results = {}
        elif each.formula:
            results[each.title] = numbers(each.formula)[-1]


def explained(document, *, for_agent=True):
    """Its explanations, once each is seen to add up and to end in its line's amount."""
    with translation.override("en"):
        explanations = explain_document(document, for_agent=for_agent)
    for line, explanation in zip(document.content.lines, explanations, strict=True):
        assert explanation.recalculated == explanation.amount == line.amount, explanation.title
        last = explanation.steps[-1].formula
        assert last.endswith((f"B/. {written(line.amount)}", f"US$ {written(line.amount)}")), explanation.title
        check_steps(explanation)
    return explanations


def explain_everything():
    """For a home that another process built. Gives how many lines were checked."""
    return sum(len(explained(document)) for document in Document.objects.order_by("position"))


def recomputed(document):
    """Its workbook, once its formulas are seen to give the document, and their stored values."""
    sheet = Spreadsheet(document_workbook(document))
    assert sheet.column("I") == [*(line.amount for line in document.content.lines), document.total], document
    assert set(sheet.column("K")) == {0}
    assert sheet.stale() == []
    return sheet
