"""A later release, whose formats have changed, on what an earlier one stored."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import msgspec
import pytest

from billing.documents.models import Document
from billing.explanation import explain_document
from billing.year_close.billed import billed_so_far
from peaje.backup.restoring import restore
from settlement.log.writer import head
from settlement.planning.models import PlanRun
from settlement.planning.operations import calculate_plan
from settlement.rates.models import TariffRun
from settlement.rates.operations import calculate_tariff
from settlement.regimes.panama import stored
from settlement.true_up.comparison import COMPARISON
from settlement.true_up.operations import calculate_true_up, true_up_preparers
from tariffs.panama import tariff
from tests.peaje.test_released_backups import BACKUPS
from tests.support.closed_year import bill, load_year, revenue
from tests.support.market import load_tables

pytestmark = pytest.mark.django_db


def raise_version(monkeypatch, stored_format, upcast=lambda old: old):
    monkeypatch.setitem(vars(stored_format), "upcasts", [*stored_format.upcasts, upcast])


def test_workings_gain_a_required_field_and_a_released_invoice_is_still_explained(monkeypatch):
    restore(BACKUPS / "format-1" / "panama.backup")
    invoice, run = Document.objects.get(number="F-00000001"), TariffRun.objects.get(year=2024)

    @dataclass(frozen=True, kw_only=True)
    class WithLosses(tariff.Workings):
        losses: Decimal

    monkeypatch.setattr(tariff, "Workings", partial(WithLosses, losses=Decimal(0)))
    monkeypatch.setattr(stored, "Workings", WithLosses)
    monkeypatch.setitem(vars(stored.TARIFF_WORKINGS), "kind", WithLosses)
    with pytest.raises(msgspec.ValidationError, match="losses"):
        explain_document(invoice, for_agent=False)

    raise_version(monkeypatch, stored.TARIFF_WORKINGS, lambda old: old | {"losses": "0"})
    explained = explain_document(invoice, for_agent=False)
    assert [each.recalculated for each in explained] == [line.amount for line in invoice.content.lines]
    assert (run.workings()["losses"], calculate_tariff(2024, actor="test")) == ("0", run)

    load_tables(revenue=revenue("preliminary", shared=4_000_000))
    assert stored.TARIFF_WORKINGS.fetch(calculate_tariff(2024, actor="test").workings_blob).losses == 0
    assert TariffRun.objects.filter(year=2024).count() == 2


def test_a_new_version_stores_no_new_plan(monkeypatch):
    restore(BACKUPS / "format-1" / "panama.backup")
    run, before = PlanRun.objects.get(), head()
    for name in ("options_upcasts", "result_upcasts"):
        monkeypatch.setitem(vars(run.plan_kind), name, [*getattr(run.plan_kind, name), lambda old: old])
    assert (calculate_plan(run.plan_kind, run.options(), actor="test"), head()) == (run, before)


def test_a_new_version_stores_no_new_true_up_and_frees_nobody_to_approve_their_own(monkeypatch):
    load_year("2025-06")
    bill()
    first = calculate_true_up(2024, billed_so_far, actor="ana")
    raise_version(monkeypatch, COMPARISON)
    raise_version(monkeypatch, stored.CLOSE_WORKINGS)
    assert calculate_true_up(2024, billed_so_far, actor="ana") == first

    for shared in (4_000_000, 3_854_400):
        load_tables(revenue=revenue("final", shared=shared))
        last = calculate_true_up(2024, billed_so_far, actor="eva")
    assert last.comparison_blob != first.comparison_blob
    assert true_up_preparers(last) == {"ana", "eva"}
