from decimal import Decimal

import pytest

from billing.bank.matching import matcher
from billing.bank.matching.directory import Directory, Party
from billing.bank.matching.matcher import Grade, match
from billing.bank.matching.signs import Signs
from tests.support import bank_texts


def owing(**debts):
    return {f"F-{int(name[1:]):08}": Decimal(amount) for name, amount in debts.items()}


MARKET = Directory(
    [
        Party(
            code="GEN",
            name="Generadora del Istmo, S.A.",
            tax_id="155612345-2-2015 DV 47",
            debts=owing(f1=0, f12=500, f13=700),
        ),
        Party(
            code="DIS",
            name="Distribuidora Metro (EDEMET)",
            payers=("04-72-01-123456-7", "Fiduciaria Delta"),
            debts=owing(f14=900, f120=41),
        ),
        Party(code="HC", name="Hidro Caisán, S.A.", debts={**owing(f50=300, f2024=55), "FAC-2023-0012": Decimal(80)}),
        Party(code="HC2", name="Hidro Caisán II, S.A.", debts={**owing(f5=310), "880058": Decimal(90)}),
        Party(code="SOL", name="Fotovoltaica de Azuero", debts=owing(f7=0)),
        Party(code="MAYO", name="Cemento Bayano", tax_id="211234560018"),
        Party(code="1001", name="Energía Panamá, S.A."),
    ]
)
ANY_AMOUNT = Decimal("123.45")


def certain(directory, texts, amount=ANY_AMOUNT):
    found = match(directory, texts, Decimal(amount))
    return found if found and found.grade == Grade.CERTAIN else None


@pytest.mark.parametrize(
    ("text", "agent", "invoices"),
    [
        ("ACH GEN", "GEN", []),
        ("Transferencia recibida de gen, peaje julio 2024", "GEN", []),
        ("ACH XPRESS SOL PAGO MAYO", "SOL", []),
        ("TRF GENERADORA DEL ISTMO SA BANCO GENERAL", "GEN", []),
        ("CCE QWERTY Generadora del Istmo", "GEN", []),
        ("DEP CHQ 14 EDEMET", "DIS", []),
        ("HIDRO CAISAN S.A. CUOTA 2 DE 3", "HC", []),
        ("HIDRO CAISAN II", "HC2", []),
        ("ENERGIA PANAMA, S.A.", "1001", []),
        ("PAGO CLIENTE 1001", "1001", []),
        ("RUC 155612345-2-2015", "GEN", []),
        ("RUC155612345-2-2015DV47", "GEN", []),
        ("ACH 1556123452201547", "GEN", []),
        ("RUT 211234560018", "MAYO", []),
        ("ACH CTA 0472011234567", "DIS", []),
        ("FIDUCIARIA DELTA S.A.", "DIS", []),
        ("F-00000012", "GEN", ["F-00000012"]),
        ("PAGOF00000001", "GEN", ["F-00000001"]),
        ("FACT 12 y 13", "GEN", ["F-00000012", "F-00000013"]),
        ("FACT #12 Y #13", "GEN", ["F-00000012", "F-00000013"]),
        ("TRANSFERENCIA LOCAL F-12", "GEN", ["F-00000012"]),
        ("BUFETE ARIAS FACTURA NO. 14", "DIS", ["F-00000014"]),
        ("PAGO FAC-2023-0012", "HC", ["FAC-2023-0012"]),
        ("FACT 880058", "HC2", ["880058"]),
        ("GEN ABONO FACTURA 50%", "GEN", []),
        ("GEN FACTURA 14 DE MAYO", "GEN", []),
        ("GEN FACTURAS 2024 REF00000014", "GEN", []),
    ],
)
def test_a_plain_sign_is_certain_with_any_amount(text, agent, invoices):
    found = certain(MARKET, [text, "", "", "14"])
    assert (found.agent, list(found.invoices)) == (agent, invoices)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("DEPOSITO", 900),
        ("CHEQUE 14", 900),
        ("880058", 90),
        ("DEPOSITO 1001", 1),
        ("PAGO MAYO", 1),
        ("FACT 05/24", 1),
        ("FACTURA 14.50", 1),
        ("FACT 12 y 14", 1400),
        ("FACT #12, #14", 1400),
        ("FACT 12 AL 14", 1400),
        ("FACT 12 - 14", 1400),
        ("FACT 12 Y LA NO. 14", 1400),
        ("ALQUILER LOCAL F-14", 1),
        ("GEN FACT 14", 900),
        ("GENERADORA DEL IS FACT 14", 900),
        ("GENERADROA DEL ISTMO", 500),
        ("FACT 13", 900),
        ("PAGO FACT 12", 41),
        ("TRANSFERENCIA ACH FACT 12", 1),
        ("PAGO F-0000012", 1),
        ("HIDRO CAISAN", 1),
        ("HIDRO CAISAN I", 1),
        ("HIDRO CAISAN IV S.A.", 1),
        ("FARMACIA EL SOL", 1),
        ("MARIA SOL GOMEZ", 1),
        ("FUNDACION CEMENTO BAYANO", 1),
        ("CEMENTO BAYANO SERVICIOS, S.A.", 1),
        ("ALQUILERES GOMEZ FACT 7", 1),
        ("CTA 99-155612345-2-2015", 1),
    ],
)
def test_whatever_leaves_a_question_is_not_certain(text, amount):
    assert certain(MARKET, [text], amount) is None


def test_a_likely_match_says_why_and_what_leaves_the_question():
    assert match(MARKET, ["GEN FACT 14"], Decimal(900)).reasons == ("It names F-00000014.", "It could also be of GEN.")
    found = match(MARKET, ["GENERADROA DEL ISTMO"], Decimal(500))
    assert (found.agent, found.invoices) == ("GEN", ("F-00000012",))


@pytest.mark.parametrize(
    ("code", "name"), [("A{:04}", "Agente {:04}"), ("G{}", "Distribuidora {}"), ("AG-{}", "Empresa {} S.A.")]
)
def test_agents_that_are_named_alike_are_told_apart(code, name):
    numbers = range(1, 1001)
    parties = [Party(code=code.format(n), name=name.format(n), debts=owing(**{f"f{n}": 100 + n % 7})) for n in numbers]
    directory = Directory(parties)
    for n in numbers[::9]:
        for text in (f"ACH {code.format(n)} PEAJE", f"PAGO {name.format(n)}", f"PAGO FACT {n}", f"F-{n:08}"):
            assert [certain(directory, [text], amount).agent for amount in (101, 7)] == [code.format(n)] * 2


def tried(seed, count):
    """How many lines are certain, and those that are wrongly so."""
    parties = bank_texts.market(seed)
    directory = Directory(parties)
    found = [(line, certain(directory, line.texts, line.amount)) for line in bank_texts.lines(parties, seed, count)]
    sure = [(line, each) for line, each in found if each]
    return len(sure), [
        line for line, each in sure if each.agent != line.agent or set(each.invoices) - set(line.invoices)
    ]


def test_no_certain_match_is_wrong_in_ten_thousand_lines():
    sure, wrong = tried(1, 10_000)
    assert wrong == []
    assert sure > 6_500


@pytest.mark.parametrize(
    ("owner", "guard", "kind"), [(matcher, "rivals", "mistyped number"), (Signs, "_is_in_longer_name", "stranger")]
)
def test_control_the_generator_catches_a_matcher_that_lacks_a_guard(monkeypatch, owner, guard, kind):
    monkeypatch.setattr(owner, guard, lambda *_arguments: [])
    assert kind in {line.kind for line in tried(1, 1_000)[1]}
