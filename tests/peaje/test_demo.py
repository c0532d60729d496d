import json
import re
from collections import Counter
from pathlib import Path
from urllib.request import Request, urlopen

from tests.support.market import WORKED


def test_the_demo_closes_a_year_and_serves_it_on_a_second_run(peaje):
    first = peaje("demo", "--no-serve", "--json", env={"DATABASE_URL": "postgresql:///never?host=/nowhere"})
    assert first.returncode == 0, first.stderr
    documents = json.loads(peaje("invoices", "--json").stdout)["documents"]
    assert len({document["month"] for document in documents}) == 13
    charges = {line["charge"] for document in documents for line in document["lines"]}
    assert {"true_up_use", "regional_credit", "interest", "claim_award"} <= charges
    assert [document["purpose"] for document in documents if document["kind"] == "credit_note"] == ["month", "claim"]
    assert peaje("verify").returncode == 0
    closed = "from billing.models import MonthClose; print(*sorted(each.month for each in MonthClose.objects.all()))"
    months = sorted({document["month"] for document in documents})
    assert peaje("shell", "--no-imports", "-c", closed).stdout.split() == months[:12]
    lines = json.loads(peaje("bank", "list", "--json").stdout)["lines"]
    assert [line["description"] for line in lines if line["state"] == "open"] == ["ACH INVERSIONES TUCAN S.A."]
    assert Counter(line["kind"] for line in lines if line["kind"] != "payment") == {"fee": 13, "reversal": 1, None: 1}
    assert all(document["demonstration"] for document in documents)
    script = "from tests.support.explained import explain_everything; print(explain_everything())"
    explained = peaje("shell", "--no-imports", "-c", script, cwd=Path(__file__).parents[2])
    assert explained.stdout.split() == [str(sum(len(document["lines"]) for document in documents))], explained.stderr

    second = peaje.start("demo")
    assert any("serving at" in line for line in iter(second.stderr.readline, ""))
    curl = next(line for line in iter(second.stdout.readline, "") if "curl" in line)
    token, url = re.search(r"Bearer (\S+)' (\S+)", curl).groups()
    with urlopen(Request(url, headers={"Authorization": f"Bearer {token}"})) as response:
        assert response.read().startswith(b"%PDF")
    assert token != json.loads(first.stdout)["logins"]["token"]
    assert json.loads(peaje("invoices", "--json").stdout)["documents"] == documents


def test_the_demo_never_touches_real_data(peaje):
    peaje("load", WORKED / "input" / "agents.csv")
    before = peaje("verify").stdout
    result = peaje("demo", "--no-serve")
    assert result.returncode == 1
    assert "not the demo's" in result.stderr
    assert peaje("verify").stdout == before != ""
