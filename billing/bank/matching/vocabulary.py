"""The words that tell nothing of who paid, folded."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MONTHS = _words(
    "enero febrero marzo abril mayo junio julio agosto septiembre setiembre octubre noviembre diciembre january "
    "february march april may june july august september october november december ene feb mar abr jun jul ago "
    "sep sept set oct nov dic jan apr aug dec"
)
OF_BANKS = _words(
    "abono abonos abon acct account ach acreditacion acreditado adelanto adicional advance agencia agent agente "
    "ahorro ahorros ano anticipo aplicar aplicado atm atrasado aut automatica automatico bac balance banca bancaria "
    "bancario banco banesco banistmo bank banking bbva bco beneficiario bg bill bnp bo brou by caja cajero canc "
    "cancela cancelacion cancelar cargo cargos cash cc certificado ch charge charges check cheq cheque cheques chk "
    "chq citi citibank ck clave clearing client cliente cnd cobranza cobro cod code codigo comision compensacion "
    "complemento comprobante concepto conexion conf confirmacion corresp correspondiente corriente cr cre cred "
    "credicorp credit credito creditos cta cte cuenta cuota cuotas customer cust davivienda db deb debit debito dep "
    "depo deposit deposito depositos desc descripcion detalle deuda dev devolucion devuelto diferencia direct directa "
    "directo doc documento documentos domestic due dv efectivo eft electronic electronica electronico emisor "
    "entrada entrante enviada enviado eref etesa express exterior extranjero fac fact facts factura facturacion "
    "facturas fc fecha fee final fondos fra fras from full funds gerencia giro hsbc ib id importe inbound incoming "
    "ingreso inmediata instant int interbancaria interbancario interbank interes intereses interest interna "
    "internet intl inv invoice invoices inward itau itbms iva lbtr linea liq liquidacion lote memo menos mensual "
    "mensualidad mes meses misma mismo monthly monto mora movil multibank name nc nd neto no nombre nota nro nuestra "
    "num numero oc online op operacion ord orden ordenante order orig origen originador originante otro otros pab "
    "pag pagado pagador pago pagos paid parcial parte partial pay payer payment payments peaje peajes pendiente "
    "pendientes periodo pg pgo pmt por ppd ccd primer prov proveedor proveedores pymt quincena rcvd rec received "
    "recibida recibido recibo red ref reference referencia remesa remi remitente remittance restante resto retencion "
    "reverso rtgs ruc rut saldo santander scotiabank segun segundo sender sepa settlement sistema soi spei spi su suc "
    "sucursal supplier svwz swift tarifa tax tef tercero terceros tesoreria thanks gracias toll total tr tran "
    "trans transaccion transf transfer transferencia transferencias transmission trasp traspaso trf trx tt txn usd "
    "uso uyu valor varias varios vencida vencido vendor ventanilla via web wire xfer xpress yappy"
)
# Banks print them, and companies have them in their names.
OF_BOTH = _words(
    "general global internacional international local nacional service services servicio servicios transmision "
    "trasmision energia energy electrica electrico potencia"
)
SMALL = _words("a al and at con de del e el en for in la las los n o of on p para s the to x y")
FILLER = MONTHS | OF_BANKS | OF_BOTH | SMALL
# So many names have them that they point to none.
COMMON = _words(
    "central centro cia co compania company corporacion dos electric electricidad empresa este grupo holding oeste "
    "montevideo norte panama power san santa sur tres uno uruguay"
)
# Before an agent's name, they make it the name of another body, or of a bank's branch.
OTHER_BODIES = _words(
    "agencia agropecuaria almacen amigos asociacion club colegio comercial constructora consultores cooperativa "
    "empleados escuela farmacia ferreteria fundacion hotel importadora inmobiliaria inversiones jubilados "
    "municipio nueva nuevo promotora restaurante seguros sindicato suc sucursal supermercado taller "
    "trabajadores transporte transportes"
)
# After one, they make it a sister company's.
NUMERALS = _words("ii iii iv vi vii viii ix")
# After one, a number is an agent's code or tax id.
LABELS = _words("agent agente client cliente cod code codigo ruc rut")
# After one, a letter and a number are an address.
PREMISES = _words("apartamento apt apto bodega calle casa edif edificio galera local lote modulo oficina piso torre")
LEGAL_FORMS = tuple(
    tuple(form.split())
    for form in (
        "s de r l",
        "s de rl",
        "s r l",
        "s a s",
        "s a",
        "sa",
        "sas",
        "srl",
        "inc",
        "corp",
        "ltd",
        "ltda",
        "llc",
    )
)
