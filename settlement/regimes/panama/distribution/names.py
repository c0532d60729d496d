"""What people call a distributor's tables, in the form of `settlement/files/synonyms.py`."""

from settlement.protocol.wording import Names

TABLES = {
    "distribution_charges": "Cargos de distribución | cargos de generación | cargos de la distribuidora | cargos"
    " | generation charges | charges",
    "distribution_costs": "Costos de distribución | costos de generación | costos de la distribuidora | costos"
    " | generation costs | costs",
    "fuel_adjustments": "Ajustes de combustible | ajustes por combustible | ajuste de combustible"
    " | ajuste por combustible | ajustes mensuales | variación por combustible | fuel adjustment",
    "distribution_credits": "Créditos a trasladar | créditos de distribución | créditos | credits",
    "distribution_period": "Periodo de distribución | periodo tarifario",
    "distribution_areas": "Áreas representativas | áreas de distribución | áreas",
    "distribution_equations": "Ecuaciones de eficiencia | ecuaciones | efficiency equations",
    "distribution_assets": "Activos de la distribuidora | activos de distribución | base de capital",
    "distribution_investments": "Inversiones aprobadas | inversiones de distribución | inversiones",
    "distribution_scale": "Factores de escala | economías de escala | scale factors",
}

COLUMNS = {
    "half_year": "Semestre | semester | ~periodo | ~period",
    "category": "Categoría | categoría tarifaria | tariff category | ~tarifa",
    "distribution_charges.charge": "Cargo | tipo de cargo",
    "distribution_charges.base": "Cargo base | base charge",
    "correction": "Corrección | cargo de corrección | correcc | correction charge",
    "forecast_quantity": "Cantidad pronosticada | cantidad prevista | cantidad estimada | cantidad proyectada"
    " | ~ventas pronosticadas | ~ventas estimadas | ~pronóstico | ~forecast",
    "real_quantity": "Cantidad real | actual quantity | ~ventas reales | ~real",
    "distribution_costs.stage": "Etapa | ~tipo",
    "distribution_costs.capacity": "Potencia | costo de potencia | costos de potencia | compra de potencia | capacidad"
    " | capacity cost | capacity costs",
    "distribution_costs.energy": "Energía | costo de energía | costos de energía | compra de energía | energy cost"
    " | energy costs",
    "distribution_costs.market": "Mercado | costo del mercado | costos del mercado | market cost | market costs",
    "extraordinary": "Extraordinarios | extraordinario | costo extraordinario | costos extraordinarios"
    " | extraordinary cost | extraordinary costs",
    "bought_kwh": "Energía comprada (kWh) | compras | comprada | comprado | comprados | energy bought",
    "sales_kwh": "Ventas (kWh) | energía vendida | ventas de energía | vendida | vendido | vendidos | energy sold",
    "fuel_adjustments.amount": "Monto | ajuste | ajuste mensual",
    "lag_months": "Meses de desfase | desfase en meses | desfase | meses de rezago | rezago | meses de retraso"
    " | retraso | months of lag | lag",
    "banco_nacional_percent": "Tasa del Banco Nacional (%) | tasa BNP | Banco Nacional rate",
    "credit": "Crédito | ~tipo",
    "activity": "Actividad",
    "rr_percent": "Tasa de rentabilidad (%) | rentabilidad | rate of return",
    "audited_dep_percent": "Depreciación auditada (%) | audited depreciation",
    "area": "Área | área representativa",
    "sister": "Empresa hermana | sister company",
    "distribution_areas.customers": "Clientes | número de clientes",
    "distribution_areas.demand_mw": "Demanda (MW) | demanda máxima",
    "term": "Término | ~concepto",
    "constant": "Constante",
    "customers_exponent": "Exponente de clientes | exponent of customers",
    "demand_exponent": "Exponente de demanda | exponent of demand",
    "distribution_assets.gross": "Valor bruto | bruto | gross value",
    "distribution_assets.net": "Valor neto | neto | net value",
    "distribution_assets.origin": "Origen",
    "distribution_assets.received": "Fecha de recepción | recibido",
    "must_replace": "Debe reponerlo",
    "distribution_assets.status": "Estado",
    "last_year": "Último año de vida útil | último año",
    "underground": "Soterramiento | subterráneas | ISUBTE",
    "rural": "Electrificación rural | IRURAL",
    "distribution_investments.other": "Otras | otras inversiones | INVNOCOMP",
}

VALUES = {
    "capacity_kw": "potencia por kW | potencia kW | capacidad kW | CPOTGEN",
    "capacity_kwh": "potencia por kWh | potencia kWh | capacidad kWh | potencia energizada | CPOTGENE",
    "energy_peak": "energía en punta | punta | energía pico | peak energy",
    "energy_off_peak": "energía fuera de punta | fuera de punta | energía fuera de pico | off-peak energy",
    "energy": "energía | CENEGEN",
    "lighting": "alumbrado público | alumbrado | street lighting | CCONAP",
    "large_capacity": "potencia de grandes clientes | grandes clientes | CPOTGENGC",
    "fuel": "combustible | variación por combustible | CVC",
    "forecast": "pronóstico | pronosticado | previsto | estimado | proyectado",
    "real": "real | reales | actual",
    "regional_credit": "crédito regional",
    "sporadic_credit": "crédito por uso esporádico | crédito esporádico",
    "own_assets": "activos propios",
    "distribution": "distribución",
    "retail": "comercialización",
    "adm": "ADM | administración",
    "om": "OM | operación y mantenimiento",
    "com": "COM | comercialización",
    "distribution_assets": "activos de distribución | AD",
    "retail_assets": "activos de comercialización | AC",
    "donated": "donado | donación | aporte de terceros",
    "per_metre": "aporte por metro lineal | metro lineal | per meter",
    "in_service": "en servicio | en operación",
    "retired": "retirado",
    "replaced_early": "reemplazo anticipado",
}

NAMES = Names(tables=TABLES, columns=COLUMNS, values=VALUES)
