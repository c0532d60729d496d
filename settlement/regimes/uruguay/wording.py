"""Uruguay's own names, in the form of `settlement/files/synonyms.py`."""

from django.utils.translation import gettext_lazy
from django.utils.translation import gettext_noop as _

from settlement.protocol.wording import Names, Wording
from tariffs.uruguay.charges import TRANSMISSION
from tariffs.uruguay.market import PointKind

TABLES = {
    "capacity": "Potencia nominal | capacidad | potencia instalada",
    "contracts": "Contratos | potencia contratada | potencias contratadas | convenios de uso",
    "access": "Acceso a la red | horas de acceso a la red | red a disposición",
    "revenue": "Remuneración | remuneración reconocida | RART",
    "bays": "Secciones",
    "price_indices": "Índices de ajuste | índices de la paramétrica de ajuste | paramétrica",
    "forecast": "Previsión | previsión del año | previsiones",
    "peak_demand": "Demanda coincidente | demanda en el máximo del sistema",
    "simulation": "Simulación | simulación energética | puntos de la simulación energética",
    "hydrology": "Crónicas | crónicas hidrológicas | hidrología",
    "divisors": "Potencias divisoras | divisoras",
    "connections": "Conexiones | conexión | cargos de conexión",
    "performance": "Desempeño | desempeño real | desempeño definitivo",
    "tariff_income": "Ingreso tarifario | ingreso tarifario real",
    "corrections": "Correcciones | correcciones del año anterior",
}

COLUMNS = {
    "tax_id": "RUT",
    "voltage_pu": "Consigna (p.u.) | tensión de consigna",
    "shunt_mvar": "Compensación (Mvar) | compensación reactiva",
    "substage": "Subetapa",
    "resistance_pu": "Resistencia (p.u.) | ~r",
    "charging_pu": "Susceptancia (p.u.) | susceptancia total | ~b",
    "tap": "Relación de transformación | toma",
    "normally_open": "Normalmente abierta | opera abierta",
    "second_node": "Segundo nodo",
    "on_distribution": "En distribución | en la red de distribución",
    "capacity.date": "Fecha | ~desde | ~vigente desde | ~from",
    "contracts.peak_mw": "Punta (MW) | potencia en punta | Pp",
    "divisors.peak_mw": "Punta (MW) | potencia en punta | Pp",
    "off_peak_mw": "Fuera de punta (MW) | potencia fuera de punta | Pfp",
    "monthly_connection": "Cargo mensual de conexión | conexión mensual",
    "bay_type": "Tipo de sección",
    "count": "Cantidad | cantidad de secciones",
    "unit_value": "Valor unitario | VU",
    "losses_mw": "Pérdidas (MW) | pérdidas en el máximo",
    "tariff_income": "Ingreso tarifario",
    "index_month": "Mes de los índices",
    "demand_mw": "Demanda activa (MW) | potencia activa",
    "demand_mvar": "Demanda reactiva (Mvar) | potencia reactiva",
    "weeks": "Semanas | semanas simuladas",
    "record": "Crónica | crónica hidrológica",
    "correction": "Corrección",
}

INDICES = {
    "us_ppi": "PPI de EEUU",
    "steel": "acero",
    "aluminium": "aluminio",
    "copper": "cobre",
    "wages": "salarios",
    "gas_oil": "gasoil",
    "ippn": "IPPN",
}

VALUES = {
    **INDICES,
    "exchange_rate": "tipo de cambio | TC | dólar",
    "lines_500": "red de 500 kV | líneas de 500 kV",
    "transformation_500": "transformación 500/150 kV",
    "lines_150": "red de 150 kV | líneas de 150 kV",
    "transformation_150": "transformación 150/60/30 kV",
    "connections": "conexiones | instalaciones de conexión",
    "other_station_assets": "otros activos de las estaciones | otros activos",
    "annuity": "anualidad | AVNR",
    "upkeep": "CAOyM | operación y mantenimiento",
    "canons": "cánones | canon",
    "other_costs": "otros gastos | impuestos",
    "reliability": "confiabilidad | compensaciones por confiabilidad",
    "generator": "generador sujeto a despacho | sujeto a despacho",
    "free_generator": "generador de despacho libre | despacho libre",
    "import": "importación firme | contrato de importación",
    "occasional_import": "importación ocasional",
    "consumer": "consumidor | gran consumidor",
    "station": "estación | estación del distribuidor",
    "export": "exportación firme | contrato de exportación",
    "occasional_export": "exportación ocasional",
    "station_500": "estación 500/150",
    "station_150": "estación 150/60/30",
    "consumer_500": "consumidor en 500 kV",
    "consumer_150": "consumidor en 150 kV",
    "performance": "desempeño | CORRDD",
    "demand": "demanda | CORRDEM",
    "injections": "inyecciones | CORRINY",
    "tariff_income": "ingreso tarifario",
    "location": "peaje de localización",
    "location_energy": "peaje de localización por energía",
    "location_late": "peaje de localización no incluido en la simulación",
    "injection_stamp": "estampillado de las inyecciones",
    "power_500": "peaje de potencia en 500 kV",
    "power_peak": "peaje de potencia en punta",
    "power_off_peak": "peaje de potencia fuera de punta",
    "power_station": "peaje de potencia en estación del distribuidor",
    "excess_power": "potencia superior a la contratada",
    "excess_off_peak": "potencia superior a la contratada fuera de punta",
    "export_500": "exportación ocasional en 500 kV",
    "export_150": "exportación ocasional en 150 kV",
    "consumer_connection": "conexión según convenio",
    "sales_tax": "IVA",
}

PARAMETER_NAMES = {
    "issuer_tax_id": "RUT del emisor",
    "return_percent": "tasa de retorno (%) | tasa de retorno regulada",
    "correction_percent": "tasa de correcciones (%) | tasa de remuneración de correcciones",
    "loss_factor_500": "factor de pérdidas 500/150",
    "loss_factor_150": "factor de pérdidas 150/60/30",
    "slack_node": "barra flotante",
    "dry_percent": "crónicas secas (%)",
    "wet_percent": "crónicas húmedas (%)",
    "marginal_mw": "inyección marginal (MW)",
    "last_stamp_year": "último año del estampillado",
    "excess_multiplier": "multiplicador del exceso",
    "peak_period": "período de punta",
    "summer_peak_period": "período de punta en verano",
    "base_revenue": "remuneración base",
    "base_exchange_rate": "tipo de cambio base",
    **{f"weight_{series}": f"ponderación de {name}" for series, name in INDICES.items()},
    **{f"base_{series}": f"valor base de {name}" for series, name in INDICES.items()},
}

KIND_LABELS = {
    PointKind.GENERATOR: _("Dispatched generator"),
    PointKind.FREE_GENERATOR: _("Free-dispatch generator"),
    PointKind.IMPORT: _("Firm import"),
    PointKind.OCCASIONAL_IMPORT: _("Occasional import"),
    PointKind.CONSUMER: _("Consumer"),
    PointKind.STATION: _("Distributor's station"),
    PointKind.EXPORT: _("Firm export"),
    PointKind.OCCASIONAL_EXPORT: _("Occasional export"),
}

SERIES_LABELS = {
    "exchange_rate": _("Exchange rate"),
    "us_ppi": _("US producer prices"),
    "steel": _("Steel"),
    "aluminium": _("Aluminium"),
    "copper": _("Copper"),
    "wages": _("Wages"),
    "gas_oil": _("Gas oil"),
    "ippn": _("National producer prices (IPPN)"),
}

WORDING = Wording(
    names=Names(tables=TABLES, columns=COLUMNS, values=VALUES, parameters=PARAMETER_NAMES),
    choice_labels={value: gettext_lazy(label) for value, label in [*KIND_LABELS.items(), *SERIES_LABELS.items()]},
    incomes={TRANSMISSION: _("Transmission income")},
    spanish="es-uy",
    decimal_comma=True,
)
