"""The Spanish and English words by which a header, a cell or a title gives away that it changes a row's meaning.

Each pattern is matched against `vocabulary.words_of`, joined by spaces: no case, accents or small words such as `de`.
"""

import re


def _any(words: str) -> re.Pattern[str]:
    """`@` stands for a Spanish adjective's endings."""
    return re.compile(rf"(?:{words.replace(' | ', '|').replace('@', '[oa]s?')})(?!\w)")


# What a row's status can be.
VOID = _any(
    "anulad@ | anulacion | rechazad@ | rechazos? | devuelt@ | devolucion(?:es)? | reversad@ | revertid@ | reversos?"
    " | reversa | reversion | extornad@ | extorno | rebotad@ | protestad@ | fallid@ | denegad@ | declinad@ | eliminad@"
    " | borrad@ | invalid@ | derogad@ | revocad@ | descartad@ | sin fondos | fondos insuficientes | contracargo | void"
    " | voided | rejected | returned | reversed | reversal | bounced | failed | declined | denied | deleted | invalid"
    " | revoked | superseded | refunded | chargeback | dishonou?red | insufficient funds | nsf | cancell?ed"
    " | dev | reboto | stopped | detenid@ | bloquead@ | blocked"
)
# Only alone in a cell: `Cancelado el saldo de julio` says that it was paid.
VOID_ALONE = _any("cancelad@ | duplicad@ | duplicated? | reemplazad@ | sustituid@ | errone@ | anular | stop")
UNSETTLED = _any(
    "pendientes? | proceso | transito | tramite | retenid@ | diferid@ | posfechad@ | postdatad@ | por confirmar"
    " | por aplicar | por acreditar | por cobrar | por pagar | pending | in process | in progress | processing"
    " | in transit | on hold | held | uncleared | unconfirmed | unpaid | post ?dated"
    " | revision | espera | disputa | (?:under|in) review | awaiting | disputed"
)
UNAPPROVED = _any("borrador | propuest@ | draft | proposed | proposal")
EXPECTED = _any(
    "proyectad@ | proyeccion | previst@ | pronostic@ | pronosticad@ | presupuestad@ | presupuesto | programad@"
    " | planificad@ | planead@ | futur@ | estimad@ | simulad@ | construccion | projected | projection | forecast"
    " | budget | budgeted | scheduled | planned | future | estimated? | expected | simulated | under construction"
)
ENDED = _any(
    "inactiv@ | retirad@ | baja | dad@ baja | fuera servicio | desconectad@ | desmantelad@ | suspendid@ | vencid@"
    " | expirad@ | caducad@ | inactive | retired | out service | decommissioned | disconnected | suspended | expired"
)
PAID_OFF = _any(
    "pagad@ | cobrad@ | saldad@ | liquidad@ | castigad@ | condonad@ | ejecutad@ | liberad@ | paid | settled"
    " | written off | called | released"
)
IN_FORCE = _any(
    "aplicad@ | acreditad@ | confirmad@ | aprobad@ | aceptad@ | procesad@ | activ@ | vigentes? | valid@ | recibid@"
    " | aplicar | pagad@ | cobrad@ | compensad@ | servicio | applied | credited | confirmed"
    " | approved | accepted | processed"
    " | active | valid | received | paid | cleared | in service"
)
SOUND = _any(
    "ok | (?:no |sin |por )?concilia(?:d@|r) | completad@ | complet@ | exitos@ | registrad@ | contabilizad@"
    " | liquidad@ | realizad@ | ejecutad@ | efectuad@ | efectiv@ | depositad@ | abonad@ | verificad@ | validad@"
    " | revisad@ | autorizad@ | finalizad@ | emitid@ | facturad@ | publicad@ | cerrad@ | abiert@ | corriente | al dia"
    " | moros@ | mora | parcial | total | normal | correct@ | oficial | operacion | operativ@ | existentes? | nuev@"
    " | ingresad@ | medid@ | real | final | definitiv@ | preliminar | provisional"
    " | (?:un)?reconciled | completed? | posted"
    " | booked | settled | success | successful | succeeded | done | verified | validated | issued | published | open"
    " | closed | current | overdue | partial | official | operating | existing | new | actual | measured | preliminary"
)
NEGATION = _any("no | not | sin | non")
EXCLUSION = _any("no | not | sin | excluye | excluyendo | excepto | salvo | neto | excluding | excludes | except | net")
YES = _any("si | s | yes | y | x | true | verdadero | 1")
NO = _any("no | n | false | falso | 0")

# Which way money went.
DEBIT = _any(
    "debitos? | debe | deudor | cargos?(?! (?:por )?(?:uso|conexion|operacion|transmision))"
    " | retiros? | egresos? | salidas?"
    " | reembolsos? | comision(?:es)? | enviad@ | money out | paid out"
    " | saliente | debits? | dr | db | dbit | nd | withdrawals? | outgoing | outflow | out | sent | refund | fees?"
)
CREDIT = _any(
    "creditos? | haber | acreedor | abonos? | (?:saldos? )?a favor | anticipos? | credits?"
    " | cr | crdt | nc | prepayment"
)
DEBIT_MARKS = frozenset({"d", "deb"})
CREDIT_MARKS = frozenset({"c", "h", "cr", "cre"})
# A way of paying, though it has the word `débito`.
METHOD = _any("tarjeta | directo | automatico | card | direct")

FINAL = _any("final | finales | definitiv@ | reajuste | reajustad@ | true up | real | reales | actual")
PRELIMINARY = _any("preliminar | preliminares | preliminary | provisional | provisionales | inicial | initial")
OTHER_QUANTITY = _any(
    "reactiv@ | aparente | firme | variacion | acumulad@ | reactive | apparent | firm | cumulative | percent change"
)

# Prose that opens with a way of paying, and soon says what became of it: `Cheque de Banistmo devuelto`.
INSTRUMENT = _any("cheques? | chq | ck | transferencias? | ach | depositos? | pago por | checks? | transfer | wire")
# Words that only carry the telling one, as `cheque` does in `Cheque devuelto`.
CARRIERS = _any(
    "cheques? | chq | ck | pagos? | transferencias? | transf | depositos? | ach | notas? | transaccion(?:es)?"
    " | movimientos? | registros? | filas? | lecturas? | datos? | valor | valores | montos? | importes? | cifras"
    " | expresad@ | energia | potencia | capacidad | tarifas? | fue | es | checks? | payments? | transfers? | wire"
    " | deposits? | notes? | memo | transactions? | rows? | values? | amounts? | figures | energy | power | was | is"
    " | [0-9]+"
)

# What a header can announce.
STATUS_HEADER = _any("estado | estatus | situacion | resultado | status | state | result")
KIND_HEADER = _any("tipo | clase | movimiento | operacion | transaccion | calidad | type | kind | quality")
DIRECTION_HEADER = _any(
    "d c | c d | dc | cd | d h | dh | d[rb] cr | cr d[rb] | drcr | deb cred? | debito credito | credito debito"
    " | debe haber | cargo abono | debit credit | credit debit | cdt ?dbt ?ind | signo | sentido | naturaleza | sign"
    " | direction"
)
TERMS_HEADER = _any("forma | medio | metodo | condicion(?:es)? | terminos | method | terms")
# Of something that the row only mentions.
OTHER_THING_HEADER = _any("factura | agente | cliente | conciliacion | invoice | agent | customer | reconciliation")
OTHER_DOCUMENT = _any("factura | invoice")
NOTES_HEADER = _any(
    "notas? | obs | observacion(?:es)? | comentarios? | fuente | notes? | comments? | remarks? | source"
)
ROW_NUMBER_HEADER = _any(
    "n | no | nro | num | numero | fila | linea | item | sec | secuencia | row | line | seq | [0-9]+"
)
NAME_HEADER = _any("nombre | banco | usuario | codigo | siglas | por | name | bank | user | code | by")
CURRENCY_HEADER = _any("monedas? | divisas? | mon | currency | ccy | curr?")
EXCHANGE_HEADER = _any("tipo cambio | tasa cambio | cambio | cotizacion | t c | tc | exchange rate | fx rate | fx")
UNIT_HEADER = _any("unidad | unidades | unid | und | ud | um | u m | udm | escala | units? | uom | scale")
MULTIPLIER_HEADER = _any(
    "(?:factor )?(?:multiplicador|multiplicacion|escala|conversion)(?: medidor)?"
    " | factor | multiplo | mult | constante(?: medidor)? | relacion transformacion | relacion t[cp] | rt[cp]"
    " | (?:meter )?multiplier | scale | scal(?:e|ing) factor | conversion factor | meter constant | [cpv]t ratio"
    " | cantidad | cant | quantity | qty"
)
PART_HEADER = _any("mes | trimestre | semestre | month | quarter | half")
FREQUENCY_HEADER = _any("periodicidad | frecuencia | periodo | periodicity | frequency | period")
# Beside a rate these are dates of effect. Elsewhere they may be those of a contract or a plant.
START_HEADER = _any("(?:fecha )?(?:inicio|inicial|aplicacion) | start(?: date)?")
END_HEADER = _any("(?:fecha )?fin | fecha final | end(?: date)?")
STAGE_HEADER = _any("etapa | fase | stage | phase")
FROM_HEADER = _any(
    "desde | vigente desde | valid@ desde | rige desde | aplica desde | efectiv@ desde | fecha desde | vigencia desde"
    " | (?:vigente |rige |aplica )?a partir | (?:fecha )?(?:inicio |entrada )?vigencia | (?:fecha )?entrada vigor"
    " | fecha efectiva | fecha efecto | fecha efectividad | from | valid from | from date | date from | since"
    " | effective(?: from| date| on| since)? | applies from | date effect | in force from"
    " | (?:aplicable|vigor) (?:desde|a partir) | applicable from | starts on | starting(?: on| from)?"
)
UNTIL_HEADER = _any(
    "(?:vigente |valid@ |rige |fecha |vigencia )?hasta | (?:fecha )?fin vigencia | (?:fecha )?(?:expiracion|caducidad)"
    " | expira | until | (?:valid|effective) (?:to|until|through) | expires | (?:expiry|expiration)(?: date)?"
)

# Currencies that no regime bills in. `Colón` and `real` have other meanings, so most count only in the plural.
FOREIGN_NAMES = _any(
    "euros | colones | pesos | quetzales | lempiras | cordobas | soles | bolivares | guaranies | reais | yenes | yen"
    " | yuanes | yuan | libras esterlinas | sterling | francos | francs | dolares canadienses | canadian dollars"
    " | unidades indexadas | colon costarricense | peso \\w+n[oa] | peso uruguayo | real brasileno"
)
FOREIGN_SIGNS = re.compile(
    r"[€£¥₡₲]|(?<![A-Za-z])(?:C|R|RD|MX|COL|AR|CA)\$|\$U(?![A-Za-z])|(?<![A-Za-z-])(?:EUR|GBP|CHF|JPY|CNY|CAD|AUD|MXN"
    r"|GTQ|HNL|NIO|CRC|SVC|BZD|DOP|COP|VES|PEN|BOB|CLP|ARS|BRL|PYG|UYU|UYI)(?![A-Za-z0-9-])"
)
OWN_CURRENCY = _any(
    "usd | pab | us | u s | balboas? | bl | bal | dolar | dolares | dollars? | american@ | estadounidenses? | eeuu"
    " | ee uu | 840 | 590"
)
OTHER_UNITS = frozenset(
    {"kvarh", "mvarh", "kvah", "mvah", "hp", "gj", "tj", "mmbtu", "btu", "twh", "ft", "pies", "cfs", "ctvs"}
    | {"mil", "mm", "m", "k", "kusd", "musd", "mmusd"}
)
PERIODS = {"mes": "mes", "month": "mes", "mensual": "mes", "ano": "ano", "year": "ano", "anual": "ano", "dia": "dia"}
# In a title: `(000)`, `x 1000`, `MM USD`, `en centavos`.
SCALED = re.compile(
    r"(?i)\((?:B/\.? ?|US\$ ?|USD ?|\$ ?)?'?000'?s?\)|(?<![a-z0-9])[x\u00d7] ?1[., ]?000(?![0-9])|\bMM ?(?:USD|US\$|B/)"
    r"|\b[km](?:USD|US\$)|\b(?:en|in) (?:centavos|cents|cent[eé]simos)\b"
)
