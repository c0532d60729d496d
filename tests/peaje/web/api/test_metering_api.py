import json
from decimal import Decimal

import pytest

from billing.access.tokens import create_metering_token, create_token
from settlement.metering.models import Submission
from settlement.metering.quantities import StoredMeters
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tests.support.market import SMALL_MARKET, load_tables

pytestmark = pytest.mark.django_db
URL = "/api/v1/metering/readings/"


@pytest.fixture
def post(client):
    load_tables(**SMALL_MARKET)
    metering = create_metering_token("SMEC", actor="test")

    def send(body, key="k1", token=metering, content_type="application/json"):
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": key}
        return client.post(URL, body, content_type=content_type, headers=headers)

    send.token = metering
    return send


def batch(kwh, point="G"):
    return json.dumps({"interval": 60, "readings": [{"point": point, "start": "2024-07-01T05:00Z", "kwh": kwh}]})


def stored_kwh():
    return Decimal(StoredMeters(Snapshot.latest(), CALENDAR).total_wh("G", Month("2024-07"))) / 1000


def test_a_retry_is_told_apart_from_a_reused_key(post):
    first = post(batch(1250.125))
    assert (first.status_code, first.json()["new"], stored_kwh()) == (201, 1, Decimal("1250.125"))
    assert post(batch("900"), key="k2").json()["corrected"] == 1

    retry = post(batch(1250.125))
    assert (retry.status_code, retry.json()) == (200, first.json())
    assert post(batch(7)).status_code == 409
    assert stored_kwh() == 900


def test_a_key_does_not_outlive_a_failed_write(post, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Submission, "save", lambda *arguments, **options: 1 / 0)
        assert post(batch(5)).status_code == 500
    assert stored_kwh() == 0
    assert (post(batch(5)).status_code, stored_kwh()) == (201, 5)


@pytest.mark.parametrize(
    "body", [" ", "{", "[]", '{"readings": []}', batch(-1), batch("NaN"), batch(1, "X\0"), batch(1, "X")]
)
def test_a_bad_batch_is_refused_and_leaves_its_key_free(post, body):
    assert post(body).status_code == 400
    assert post(batch(1)).status_code == 201


def test_csv_is_taken_too(post):
    assert post("start,G\n2024-07-01 00:00,1\n2024-07-01 01:00,2\n", content_type="text/csv").json()["new"] == 2
    assert post("x", content_type="text/xml").status_code == 415
    assert post(batch(1), key="").status_code == 400


def test_each_kind_of_token_keeps_to_its_routes(post, client):
    assert post(batch(1), token=create_token("GEN", actor="test")).status_code == 403
    assert client.get("/api/v1/invoices/", headers={"Authorization": f"Bearer {post.token}"}).status_code == 403
