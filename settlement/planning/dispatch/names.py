"""What people call the planning tables and their parts, in the form of `settlement/files/synonyms.py`."""

from settlement.protocol.wording import Names

TABLES = {
    "fuel_prices": "Precios de combustibles | combustibles | fuels",
    "fuel_indices": "Índices de combustibles | pronóstico de combustibles",
    "generating_units": "Unidades generadoras | unidades de generación",
    "unit_history": "Disponibilidad histórica | disponibilidad de unidades",
    "unit_events": "Libranzas | mantenimientos | programa de mantenimientos | maintenance | outages",
    "unit_profiles": "Perfiles de generación | perfiles",
    "inflows": "Caudales | aportes | aportes hidrológicos",
    "hydro_plants": "Centrales hidroeléctricas | embalses | reservoirs",
    "reservoir_levels": "Niveles de embalses | niveles",
    "climate_events": "Eventos climáticos",
    "weekly_demand": "Demanda semanal | pronóstico de demanda semanal",
    "block_shares": "Fracciones de bloques | bloques",
    "exchanges": "Intercambios | importaciones y exportaciones",
    "predispatch_demand": "Predespacho de demanda",
    "predispatch_exchanges": "Predespacho de intercambios",
    "predispatch_availability": "Predespacho de disponibilidad",
    "predispatch_inflows": "Predespacho de caudales",
    "predispatch_commitment": "Predespacho de arranques",
    "predispatch_limits": "Predespacho de límites",
}

COLUMNS = {
    "fuel": "Combustible",
    "price": "Precio",
    "price_index": "Índice de precio | ~índice | ~index | ~valor | ~value",
    "unit": "Unidad generadora | unidad | generating unit",
    "variable_cost": "Costo variable no combustible | costo variable",
    "heat_rate": "Consumo específico",
    "outage_percent": "ICP declarado (%) | ICP",
    "commercial_start": "Operación comercial | entrada en operación comercial",
    "startup_cost": "Costo de arranque",
    "minimum_mw": "Carga mínima (MW) | mínimo técnico",
    "up_hours": "Horas mínimas en línea",
    "down_hours": "Horas mínimas de parada",
    "slow_start": "Arranque lento",
    "week": "Semana | inicio de semana",
    "service_hours": "Horas en servicio",
    "forced_hours": "Horas de salida forzada",
    "planned_hours": "Horas de salida programada",
    "month_number": "Mes del año | ~mes | ~month",
    "block": "Bloque",
    "output_percent": "Producción (%) | factor de planta",
    "station": "Estación | estación hidrológica",
    "calendar_year": "Año calendario | ~año | ~year",
    "week_number": "Semana del año | ~semana | ~week",
    "flow_m3s": "Caudal (m3/s) | caudal | flow",
    "production_factor": "Factor de producción",
    "inflow_factor": "Factor de aporte",
    "downstream": "Aguas abajo",
    "min_storage_hm3": "Volumen mínimo (hm3) | volumen mínimo",
    "max_storage_hm3": "Volumen máximo (hm3) | volumen máximo",
    "long_regulation": "Regulación mayor a 90 días",
    "minimum_flow_m3s": "Caudal mínimo (m3/s) | caudal mínimo",
    "shortfall_cost": "Penalidad por caudal mínimo",
    "storage_hm3": "Volumen (hm3) | volumen | storage",
    "analogue_years": "Años análogos",
    "share_percent": "Fracción (%)",
    "exchange_mw": "Intercambio (MW) | ~potencia",
    "hour": "Hora",
    "forecast_mw": "Pronóstico (MW)",
    "agreed_mw": "Programado (MW)",
    "available_mw": "Disponible (MW) | disponibilidad (MW)",
    "committed": "En línea",
    "limit_mw": "Límite (MW)",
}

VALUES = {
    "renewable": "renovable | GRNC",
    "self_generation": "autogenerador | autogeneración | cogenerador",
    "forced": "forzada | salida forzada",
    "maintenance": "mantenimiento",
    "exchange": "intercambio",
    "deficit": "déficit",
    "recovery": "recuperación",
}

PARAMETER_NAMES = {
    "plan_discount_percent": "tasa de descuento del planeamiento (%)",
    "deficit_cost": "costo de la energía no servida | costo de déficit",
    "spinning_reserve_percent": "reserva rodante (%)",
    "losses_percent": "pérdidas de transmisión (%)",
}

NAMES = Names(tables=TABLES, columns=COLUMNS, values=VALUES, parameters=PARAMETER_NAMES)
