"""Which regime is in force, and what follows from it."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext

from billing.ledger.models import ledger_accounts
from settlement.intake.void import void
from settlement.intake.words import row_kinds
from settlement.log.codec import from_json, to_json
from settlement.log.models import LogEntry
from settlement.protocol.active import cited, following, regime_named
from settlement.protocol.in_force import regime_in_force
from settlement.reports.report import Amount, shown
from tariffs.charges import Rate, Side
from tariffs.refusal import Refusal
from tests.support.market import load_tables

URUGUAY = "name,value\nregime,uruguay"


def test_a_rate_that_is_nobodys_own_is_stored_as_it_always_was():
    stored = {"charge": "use_stamp", "side": "demand", "zone": None, "rate": "1.5"}
    assert to_json(Rate("use_stamp", Side.DEMAND, None, Decimal("1.5"))) == stored
    assert from_json(stored | {"point": "G1"}, Rate).point == "G1"


@pytest.mark.parametrize(
    ("name", "amount", "moment", "words", "citing"),
    [
        ("panama", "$ -1,234.50", "01/01/2024 21:00", ["RUC", "Aprobación de la ASEP"], "Interest (Art. 236)."),
        ("uruguay", "$ -1.234,50", "01/01/2024 23:00", ["RUT", "Aprobación del regulador"], "Interest."),
    ],
)
def test_numbers_the_clock_and_words_follow_the_regime(name, amount, moment, words, citing):
    with translation.override("es"), following(regime_named(name)):
        assert shown(Amount(Decimal("-1234.5"), "$")) == amount
        assert shown(datetime(2024, 1, 2, 2, tzinfo=UTC)) == moment
        assert [gettext("tax id"), gettext("Regulator's approval")] == words
        assert cited("Interest.", "interest") == citing
        assert f".{name}." in row_kinds()["points"].__module__
        assert ("income_cnd" in ledger_accounts()) == (name == "panama")


@pytest.mark.django_db
def test_a_first_load_names_the_regime_among_its_parameters():
    load_tables(
        parameters="Parámetro,Valor\ntasa de retorno regulada,10\nrégimen,Uruguay", agents="agent,RUT,name\nA,21,A"
    )
    assert regime_in_force().name == "uruguay"


@pytest.mark.django_db
@pytest.mark.parametrize("rows", ["name,value\nreturn_percent,10", URUGUAY + "\nperiod_start,2023"])
def test_another_regimes_parameter_is_refused(rows):
    with pytest.raises(Refusal, match="is a parameter of another regime"):
        load_tables(parameters=rows)
    assert not LogEntry.objects.exists()


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("tables", "held_by"),
    [({"nodes": "node,name,zone\nA,A,1"}, "Nodes"), ({"parameters": "name,value\nperiod_start,2023"}, "period_start")],
)
def test_the_regime_stays_once_anything_depends_on_it(tables, held_by):
    load_tables(**tables)
    with pytest.raises(Refusal, match=f"cannot change from panama to uruguay.*{held_by}"):
        load_tables(parameters=URUGUAY)
    assert regime_in_force().name == "panama"


@pytest.mark.django_db
def test_agents_do_not_hold_the_regime_but_its_parameters_do():
    load_tables(agents="agent,name\nA,A", parameters="name,value\ndue_days,20")
    load_tables(parameters=URUGUAY + "\nreturn_percent,10")
    with pytest.raises(Refusal, match=r"cannot change from uruguay to panama.*return_percent"):
        void("parameters", ["regime"], None, actor="test")


@pytest.mark.django_db
def test_what_a_regime_lacks_is_absent_or_refused_by_name(admin_client, capsys):
    load_tables(parameters=URUGUAY)
    for page, cause in [("peakrequest", "no peak declarations"), ("fiscaldocument", "no files for its tax authority")]:
        url = reverse(f"admin:billing_{page}_changelist")
        home = admin_client.get(url, follow=True).text
        assert cause in home and url not in home
    assert not [path for path in admin_client.get("/api/v1/schema/?format=json").json()["paths"] if "declar" in path]
    for arguments in (["peaks", "list", "2025"], ["tax", "list"]):
        with pytest.raises(SystemExit):
            call_command(*arguments)
        assert "The regime uruguay has no" in capsys.readouterr().err
