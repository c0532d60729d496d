"""What people call each table, column, value and parameter. The first name is the Spanish one that Peaje writes.

Peaje's own English name is always understood, and is not repeated here. Case, accents, spacing, small words such as
`de` and units do not count. A column's name after `~` is vague, and counts only where no header has a better one.
These serve every regime. A regime adds its own in its `wording`, and those come first.
"""

TABLES = {
    "parameters": "Parámetros | parámetro | configuración | parameter | settings",
    "agents": "Agentes | agente | clientes | participantes | agentes del mercado | agent | customers",
    "indices": "Índices | índice | IPC | indexes | index",
    "nodes": "Nodos | nodo | subestaciones | node",
    "lines": "Líneas | línea | líneas de transmisión | line",
    "points": "Puntos | punto | puntos de medición | puntos de conexión | puntos de entrega | point",
    "readings": "Lecturas | lectura | mediciones | medición | medidas | meter readings",
    "monthly_readings": "Lecturas mensuales | lectura mensual | mediciones mensuales | totales mensuales",
    "sales_tax": "Impuesto sobre las ventas",
    "billed_history": "Facturación histórica | historial de facturación | histórico facturado | historial facturado",
    "opening_balances": "Saldos iniciales | saldo inicial | saldos de apertura | opening balance",
    "guarantees": "Garantías | garantía | fianzas | guarantee",
    "payments": "Pagos | pago | cobros | pagos recibidos | payment",
    "bank_accounts": "Cuentas bancarias | cuenta bancaria | bank account",
    "payers": "Pagadores | pagadores conocidos | ordenantes | known payers",
    "ledger_map": "Códigos contables | plan de cuentas | catálogo de cuentas | chart of accounts",
}

# By a column's header, or by `table.header` where one table has its own words, which then come first.
COLUMNS = {
    "name": "Nombre | ~descripción | ~description",
    "parameters.name": "Parámetro | parameter | ~clave | ~key",
    "agents.name": "Nombre | razón social | nombre del agente | agent name | ~empresa | ~company"
    " | nombre o razón social | nombre de la empresa | nombre del cliente | company name",
    "nodes.name": "Nombre | nombre del nodo | node name | nombre de la subestación | ~subestación",
    "from": "Desde | vigente desde | válido desde | fecha desde | a partir de | vigencia | fecha de vigencia"
    " | valid from | from date | date from | effective from | effective date | since",
    "value": "Valor",
    "indices.value": "Valor | ~índice | ~tasa | ~index",
    "agent": "Agente | código de agente | cod agente | id agente | agent code | agent id | ~cliente | ~participante"
    " | ~empresa | ~customer",
    "agents.agent": "Agente | ~código | ~code | ~id | ~siglas",
    "account": "Cuenta | código de cuenta",
    "number": "Número | número de cuenta | account number | IBAN",
    "bank_account": "Cuenta bancaria | banco",
    "code": "Código | código contable",
    "cost_centre": "Centro de costo | centro de costos | cost center",
    "payer": "Pagador | ordenante",
    "tax_id": "Identificación fiscal | NIT",
    "email": "Correo | correo electrónico | correos | mail | email address | correo de contacto",
    "address": "Dirección | domicilio | dirección física",
    "distributor": "Distribuidora | distribuidor | es distribuidora",
    "series": "Serie | ~índice | ~indicador | ~index",
    "month": "Mes | ~periodo | ~period | ~fecha | ~date",
    "base": "Base | año base",
    "node": "Nodo | código de nodo | id nodo | node code | node id | ~barra | ~subestación | ~bus",
    "nodes.node": "Nodo | ~código | ~code | ~id",
    "latitude": "Latitud | lat",
    "longitude": "Longitud | lon | lng | long",
    "bus": "Barra | número de barra | bus number",
    "from_bus": "Barra de origen | barra desde | desde barra | ~origen",
    "to_bus": "Barra de destino | barra hasta | hasta barra | ~destino",
    "circuit": "Circuito | ckt",
    "line": "Línea | código de línea | line code | line id",
    "lines.line": "Línea | ~código | ~code | ~id",
    "from_node": "Nodo de origen | nodo desde | desde nodo | nodo inicial | nodo de salida | nodo de inicio | ~origen",
    "to_node": "Nodo de destino | nodo hasta | hasta nodo | nodo final | nodo de llegada | nodo de fin | ~destino",
    "kv": "Tensión (kV) | voltaje | nivel de tensión | nivel de voltaje | voltage",
    "length_km": "Longitud (km) | largo | distancia",
    "reactance_pu": "Reactancia (p.u.) | ~x",
    "rating_mw": "Capacidad (MW) | capacidad de transporte | límite térmico | capacity | ~límite"
    " | ~potencia nominal | ~capacidad nominal",
    "in_service": "Entrada en servicio | en servicio | puesta en servicio | fecha de entrada | entrada en operación"
    " | fecha de entrada en servicio | fecha de servicio | in service date",
    "retired": "Retiro | fecha de retiro | retirada | retirado | fecha de baja | retirement date | ~fecha de salida",
    "shift_degrees": "Desfase (grados) | ángulo de desfase | phase shift",
    "point": "Punto | código de punto | id punto | punto de medición | punto de conexión | punto de entrega"
    " | point code | point id | ~medidor | ~central | ~planta | ~meter | ~plant",
    "points.point": "Punto | ~código | ~code | ~id",
    "kind": "Tipo | tipo de punto | ~tipo de agente | ~type | ~clase",
    "technology": "Tecnología",
    "start": "Inicio | fecha de inicio | inicio de operación | fecha de alta | start date | ~fecha inicial"
    " | ~fecha de entrada | ~entrada en operación",
    "end": "Fin | fecha de fin | fecha final | hasta | fin de operación | fecha de baja | retiro | fecha de retiro"
    " | end date | until | ~fecha de salida | ~fecha de terminación | ~fecha de cierre",
    "date": "Fecha | ~día",
    "payments.date": "Fecha | fecha de pago | payment date | ~fecha valor | ~fecha de transacción"
    " | ~fecha de depósito | ~transaction date",
    "capacity_mw": "Capacidad (MW) | capacidad instalada | potencia instalada | installed capacity | ~potencia",
    "year": "Año | año tarifario | anio | tariff year",
    "energy_mwh": "Energía (MWh) | ~consumo",
    "peak_mw": "Demanda máxima (MW) | demanda máx | pico | punta | demanda de punta | potencia máxima"
    " | demanda máxima declarada | demanda máxima medida | peak demand | ~demanda",
    "reason": "Motivo | razón | causa | justificación | ~observación | ~observaciones",
    "scenario": "Escenario | ~bloque",
    "hours": "Horas | duración | duration",
    "mw": "Potencia (MW) | power | ~despacho",
    "stage": "Etapa | ~fase",
    "component": "Componente",
    "amount": "Monto | importe | ~valor | ~total | ~value",
    "payments.amount": "Monto | monto pagado | amount paid | ~abono | ~crédito",
    "opening_balances.amount": "Monto | ~saldo | ~balance",
    "factor": "Factor",
    "reference": "Referencia | ref | número de referencia | no referencia | reference number | ~comprobante",
    "payments.reference": "Referencia | ~no documento | ~número de documento | ~no transacción"
    " | ~número de transacción",
    "charge": "Cargo | ~concepto",
    "side": "Aplica a | lado",
    "rate": "Tarifa | ~precio | ~valor | ~tasa",
    "asset": "Activo | código de activo | ~equipo",
    "annual_charge": "Cargo anual | monto anual | costo anual | ~cargo | ~monto",
    "nominal_mw": "MW nominales | potencia nominal | capacidad nominal",
    "owner": "Propietario | dueño | titular",
    "replacement_value": "Valor de reemplazo | valor nuevo de reemplazo | VNR | valor de reposición",
    "item": "Partida | rubro | concepto",
    "kwh": "kWh",
    "tax_percent": "Impuesto (%) | sales tax",
    "due": "Vencimiento | fecha de vencimiento | vence | due date | fecha límite | fecha límite de pago",
    "invoice": "Factura | número de factura | no factura | nro factura | invoice number | invoice no | factura pagada",
}

VALUES = {
    "yes": "sí | s | verdadero | cierto | true | y | 1",
    "no": "no | n | falso | false | 0",
    "cpi": "IPC | índice de precios al consumidor | consumer price index",
    "bank_rate": "tasa bancaria | tasa de interés",
    "generator": "generador | generadora | generación | central | planta | generation",
    "generation": "generación | generador | generadora | generadores | generator",
    "demand": "demanda | distribuidora | distribuidor | gran cliente | grandes clientes | carga | consumo | load",
    "import": "importación",
    "export": "exportación",
    "hydro": "hidroeléctrica | hidroeléctrico | hidráulica | hidro | hídrica | hydroelectric",
    "thermal": "térmica | térmico | termoeléctrica | termo",
    "wind": "eólica | eólico | viento",
    "solar": "solar | fotovoltaica | fotovoltaico | solar fotovoltaica | PV",
    "biomass": "biomasa",
    "biogas": "biogás",
    "geothermal": "geotérmica | geotérmico | geotermia",
    "gas": "gas | gas natural | GNL | natural gas",
    "coal": "carbón",
    "diesel": "diésel",
    "bunker": "búnker",
    "storage": "almacenamiento | baterías | batería",
    "other": "otra | otro | otras | otros",
    "income": "ingreso | ingresos",
    "penalty": "penalidad | penalización | multa | sanción",
    "connection": "conexión | cargo por conexión | cargo de conexión",
    "interest": "intereses por mora | intereses | interés | mora",
    "claim_award": "reclamo procedente",
    "adjustment": "ajuste",
    "sales_tax": "impuesto",
}

PARAMETER_NAMES = {
    "regime": "régimen | regulación",
    "due_days": "días de vencimiento | días de plazo | plazo de pago",
    "large_change_percent": "porcentaje de cambio grande",
    "demonstration": "demostración",
    "most_days_ahead": "días máximos de adelanto",
    "accrue_interest": "devengar intereses",
    "accrue_true_up": "devengar la liquidación anual",
    "auto_issue": "emisión automática",
    "one_person_trial": "prueba con una sola persona",
    "interest_from_day": "intereses desde el día",
    "interest_margin": "margen de interés | margen de intereses",
    "claim_threshold_percent": "umbral de reclamo (%)",
    "issuer_name": "nombre del emisor",
    "issuer_tax_id": "identificación fiscal del emisor",
    "issuer_address": "dirección del emisor",
    "issuer_email": "correo del emisor | correo electrónico del emisor",
    "payment_instructions": "forma de pago | instrucciones de pago",
    "longest_interpolated_minutes": "minutos máximos de interpolación",
    "reminder_days": "días de recordatorio",
}

# Sheets of a workbook that explain it.
NOTES_SHEETS = (
    "notas | nota | ayuda | léame | léeme | instrucciones | portada | guía | comentarios | listas"
    " | notes | help | readme | instructions | cover | about | lists"
)

# Headers of when a reading was taken, and the others that mark a meter file's header row.
TIME_HEADERS = (
    "fecha | hora | fecha y hora | día | inicio | fin | intervalo | periodo | marca de tiempo"
    " | date | time | hour | date and time | day | start | end | timestamp | interval"
)
METER_HEADERS = "unidad | lectura | unit | reading"
