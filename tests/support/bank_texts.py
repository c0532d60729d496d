"""Invented markets and the lines that a bank would print for them, each with whose money it truly is."""

import random
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from billing.bank.matching.directory import Party

TRADES = ["Hidro", "Hidroeléctrica", "Generadora", "Generadora Solar", "Parque Eólico", "Energía", "Cemento", "Minera"]
PLACES = [
    *["Caisán", "Chiriquí", "Chiriquí Viejo", "Penonomé", "Coclé", "Boquerón", "Boquete", "del Istmo", "del Este"],
    *["Santa María", "Santa Marta", "San Lorenzo", "San Andrés", "Los Valles", "Las Cruces", "El Alto", "El Salto"],
    *["Río Chico", "Río Piedra", "Barú", "Bugaba", "Pedregal", "Pedregalito", "Toabré", "Azuero", "del Pacífico"],
]
SIBLINGS = ["II", "III", "Norte", "Sur", "2", "Dos", "Holding", "Transmisión"]
FORMS = [", S.A.", " S.A.", " S.A.", " Corp.", ", S. de R.L.", " Inc.", ""]
WORD_CODES = ["SOL", "MAYO", "GENERAL", "NORTE", "FORTUNA", "ENERGIA", "PANAMA", "LUZ", "REAL", "CAJA", "ISTMO", "12"]
CHANNELS = [
    *["ACH", "ACH CREDITO", "CR ACH", "ACH XPRESS", "TRANSF. DE", "TRANSFERENCIA RECIBIDA DE", "DEPOSITO", "DEP CHQ"],
    *["BANCA EN LINEA TRANSFERENCIA DE", "TRF", "PAGO DE", "WIRE FROM", "INCOMING TRANSFER", "N/C", "ABONO", ""],
]
REMARKS = [
    *["PAGO PEAJE MAYO", "CARGOS DE TRANSMISION JULIO 2024", "PAGO FACTURA MAYO 2024", "FACT 07/2024", "FACT 2024-08"],
    *["PAGO ENERGIA", "BANCO GENERAL", "CAJA DE AHORROS", "SUC PANAMA NORTE", "CHQ {n}", "CHEQUE NO. {n:06}"],
    *["REF {n}", "LOTE {n}", "CUOTA 2 DE 3", "PAGO {d} FACTURAS", "FACTURA {d} DE MAYO", "FACT {d}/08/2024"],
    *["FACTURA {n}.50", "FACT B/. {n}.00", "FACTURAS 2024", "ABONO FACTURA 50%", "OC {n}", "PAGO A ETESA", "", "", ""],
]
STRANGERS = [
    *["FARMACIA EL SOL", "MARIA FORTUNA GOMEZ", "LUZ MARINA PEREZ", "ASEGURADORA GENERAL", "INMOBILIARIA REAL S.A."],
    *["TRANSPORTES DEL NORTE", "JOSE MAYO RIOS", "CABLE ISTMO CORP", "TESORO NACIONAL", "INTERESES GANADOS"],
    *["FERRETERIA {place}", "MUNICIPIO DE {place}", "COOPERATIVA DE EMPLEADOS DE {name}", "FUNDACION {name}"],
    *["{name} SERVICIOS S.A.", "{name} IV S.A.", "DEPOSITO EN EFECTIVO", "CAJA 12 SUC {place}"],
]
WIDTHS = [16, 20, 22, 25, 30, 35, 40]
SHARED_AMOUNTS = [Decimal("1500.00"), Decimal("12480.75"), Decimal("250.00")]


@dataclass(frozen=True)
class Line:
    kind: str
    # Description, payer, payer's account and reference.
    texts: tuple[str, str, str, str]
    amount: Decimal
    # None where it is a stranger's, or several agents'.
    agent: str | None
    invoices: tuple[str, ...] = ()


def printed(text):
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()


@cache
def stem(name):
    return printed(next(name.removesuffix(form) for form in FORMS if name.endswith(form)))


def market(seed, size=120):
    """Families of similar names, some codes that are ordinary words, and six months of invoices."""
    draw, names = random.Random(seed), {}
    while len(names) < size:
        family = f"{draw.choice(TRADES)} {draw.choice(PLACES)}"
        for sibling in ["", *draw.sample(SIBLINGS, draw.choice([0, 0, 1, 2]))]:
            names.setdefault(f"{family} {sibling}".strip(), draw.choice(FORMS))
    parties, codes = [], set()
    for at, (name, form) in enumerate(list(names.items())[:size]):
        words = printed(name).split()
        code = draw.choice(["".join(word[:3] for word in words), "-".join(words[-2:]), f"AG{at:03}"])
        code = WORD_CODES[at // 8] if at % 8 == 0 and at // 8 < len(WORD_CODES) else code
        codes.add(code := f"AG{at:03}" if code in codes else code)
        monthly = draw.choice(SHARED_AMOUNTS) if draw.random() < 0.3 else None
        debts = {
            f"F-{month * size + at + 1:08}": monthly or Decimal(draw.randrange(10_000, 9_000_000)) / 100
            for month in range(6)
        }
        debts |= dict.fromkeys(list(debts)[:2], Decimal(0))
        if draw.random() < 0.3:
            debts[draw.choice([f"FAC-2023-{at:04}", f"A{7000 + at}", str(880_000 + at)])] = Decimal(900 + at)
        tax_id = f"{draw.randrange(1000, 2_000_000)}-1-{draw.randrange(1000, 800_000)}"
        payers = (f"04-72-01-{draw.randrange(10**6):06}-{at % 10}", f"Fideicomiso {draw.choice(PLACES)} {at + 300}")
        parties.append(
            Party(
                code=code,
                name=name + form,
                tax_id=tax_id + draw.choice(["", f" DV {draw.randrange(100):02}"]),
                payers=payers if draw.random() < 0.3 else (),
                debts=debts,
            )
        )
    return parties


def lines(parties, seed, count):
    writer = _Writer(parties, random.Random(seed))
    kinds = writer.draw.choices(list(KINDS), [weight for weight, _write in KINDS.values()], k=count)
    return [writer.line(kind) for kind in kinds]


class _Writer:
    """Each kind of line gives its words, and may change whose it is."""

    def __init__(self, parties, draw):
        self.parties, self.draw = parties, draw
        self.real_words = {word for party in parties for word in printed(party.name).split()}

    def line(self, kind):
        draw = self.draw
        self.party = draw.choice(self.parties)
        self.agent, self.account = self.party.code, ""
        self.paid = sorted(draw.sample([n for n, owed in self.party.debts.items() if owed], draw.choice([1, 1, 1, 2])))
        self.amount = sum(self.party.debts[number] for number in self.paid)
        if draw.random() < 0.3:
            self.amount = draw.choice([round(self.amount / 2, 2), self.amount - 25, *SHARED_AMOUNTS])
        who = KINDS[kind][1](self)
        remark = draw.choice(REMARKS).format(n=self.any_counter(), d=draw.randrange(2, 29))
        channel, reference = draw.choice(CHANNELS), draw.choice(["0", "", str(self.any_counter()), "000481516"])
        if draw.random() < 0.2:
            texts = (f"{channel} {remark}", who)
        else:
            texts = (draw.choice([" ", " ", " - ", "/"]).join(filter(None, [channel, who, remark])), "")
        if kind == "cut line":
            texts = (texts[0][: draw.choice(WIDTHS[3:])], texts[1][: draw.choice(WIDTHS)])
        return Line(kind, (*texts, self.account, reference), self.amount, self.agent, tuple(self.paid))

    def any_counter(self):
        return self.draw.randrange(1, 6 * len(self.parties))

    def other(self):
        return self.draw.choice([party for party in self.parties if party is not self.party])

    def name(self, party=None):
        name = (party or self.party).name
        bare = printed(name).replace(".", "").replace(",", "")
        return self.draw.choice([name, printed(name), bare, bare.removesuffix(" SA")])

    def documents(self):
        if not all(number.startswith("F-") for number in self.paid):
            return "FACT " + " Y ".join(self.paid)
        counters = [int(number[2:]) for number in self.paid]
        label = self.draw.choice(["FACT ", "FACT. ", "FACTURA NO. ", "FAC#", "INV ", "F-", "FRA "])
        short = label + self.draw.choice([" y ", ", ", " Y ", "/"]).join(map(str, counters))
        return self.draw.choice([" ".join(self.paid), " ".join(self.paid).replace("-", ""), short, short])

    def tax_id(self):
        number = self.party.tax_id.split(" DV")[0]
        return self.draw.choice([f"RUC {self.party.tax_id}", f"RUC {number}", number.replace("-", ""), number])

    def payer(self):
        if not self.party.payers:
            return self.name()
        account, trust = self.party.payers
        self.account = self.draw.choice(["", account, account.replace("-", "")])
        return "" if self.account else printed(trust)

    def cut_name(self):
        return printed(self.party.name)[: self.draw.choice(WIDTHS[:4])]

    def mistyped_name(self):
        """Never a slip that spells another agent's name, which nobody could tell."""
        words = printed(self.party.name).split()
        at = max(range(len(words)), key=lambda each: len(words[each]) * self.draw.random() * (len(words[each]) > 4))
        word, cut = words[at], self.draw.randrange(len(words[at]) - 1)
        slips = [word[cut + 1], word[cut + 1] + word[cut], word[cut] + "X", word[cut] * 2 + word[cut + 1]]
        words[at] = word[:cut] + self.draw.choice(slips) + word[cut + 2 :]
        typed = " ".join(words)
        spells_one = any(typed.startswith(stem(party.name)) for party in self.parties if party is not self.party)
        return self.name() if spells_one and words[at] in self.real_words else typed

    def mistyped_number(self):
        """The number is another agent's, and only the name, whole or not, gives it away."""
        name, other = self.draw.choice([self.name, self.cut_name, self.mistyped_name])(), self.other()
        number = self.draw.choice([each for each in other.debts if each.startswith("F-")])
        fits_both = printed(other.name).startswith(name.strip())
        return f"{self.name() if fits_both else name} FACT {int(number[2:])}"

    def for_another(self):
        return f"{self.name(self.other())} POR CUENTA DE {self.draw.choice([self.name, self.documents])()}"

    def third_party(self):
        return f"{self.draw.choice(['BUFETE ARIAS Y MORA', 'FIDUCIARIA DELTA S.A.'])} {self.documents()}"

    def two_agents(self):
        self.agent, number = None, next(iter(self.other().debts))
        short = self.paid[-1].startswith("F-") and self.draw.random() < 0.5
        return f"{self.documents()} Y {int(number[2:]) if short else number}"

    def stranger(self):
        self.agent, name = None, stem(self.party.name)
        self.amount = self.draw.choice([Decimal(self.draw.randrange(100, 900_000)) / 100, *SHARED_AMOUNTS])
        return self.draw.choice(STRANGERS).format(place=printed(self.draw.choice(PLACES)), name=name)


KINDS = {
    "name": (20, _Writer.name),
    "name and documents": (14, lambda writer: f"{writer.name()} {writer.documents()}"),
    "documents": (10, _Writer.documents),
    "code": (6, lambda writer: writer.party.code),
    "tax id": (5, _Writer.tax_id),
    "known payer": (5, _Writer.payer),
    "third party": (3, _Writer.third_party),
    "cut name": (8, _Writer.cut_name),
    "cut line": (6, lambda writer: f"{writer.name()} {writer.documents()}"),
    "mistyped name": (5, _Writer.mistyped_name),
    "mistyped number": (3, _Writer.mistyped_number),
    "for another agent": (2, _Writer.for_another),
    "two agents": (2, _Writer.two_agents),
    "amount alone": (4, lambda _writer: ""),
    "stranger": (7, _Writer.stranger),
}
