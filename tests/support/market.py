"""Loading tables from tests, and a market small enough to work by hand."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

from billing.invoicing.operations import issue_unprinted
from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.intake.load import load
from tariffs.calendar import Month

WORKED = Path(__file__).parents[1] / "data" / "worked"


def load_tables(*, dry_run=False, options=None, **tables):
    """Each keyword is a table's name, and its value the CSV text, which may be indented."""
    uploads = [Upload(f"{name}.csv", dedent(text).strip().encode() + b"\n") for name, text in tables.items()]
    return load(uploads, actor="test", dry_run=dry_run, options=LoadOptions(**(options or {})))


def flat_readings(first, last, *, minutes=60, **mw):
    """Wide readings from month `first` to month `last`, each point at a constant power."""
    moment = datetime.fromisoformat(f"{first}-01")
    kwh = ",".join(str(Decimal(str(power)) * 1000 * minutes / 60) for power in mw.values())
    rows = ["start," + ",".join(mw)]
    while moment.date() <= Month(last).last_day:
        rows.append(f"{moment:%Y-%m-%d %H:%M},{kwh}")
        moment += timedelta(minutes=minutes)
    return "\n".join(rows)


# GEN's 100 MW plant G in zone 1 feeds DIS's load D in zone 5, whose declared peak is 50 MW.
SMALL_MARKET = {
    "parameters": "name,value\nperiod_start,2024\ncpi_base_month,2023-12\ndue_days,15\ntransition_end,2020-01-01"
    "\nissuer_tax_id,999000000-2-9999",
    "agents": "agent,name,email\nGEN,Generadora,gen@example.com\nDIS,Distribuidora,dis@example.com",
    "nodes": "node,name,zone\nWEST,Oeste,1\nEAST,Este,5",
    "points": """
        point,agent,node,kind,technology,start
        G,GEN,WEST,generator,hydro,2020-01-01
        D,DIS,EAST,demand,,2020-01-01""",
    "capacity": "point,date,capacity_mw\nG,2020-01-01,100",
    "forecast": "year,point,energy_mwh,peak_mw\n2024,G,350400,\n2024,D,350400,50",
}

# At 40 MW, a month of 744 hours is 29,760 MWh: GEN owes 59,520 + 100,000 + 10,000, and DIS 29,760 + 25,000 + 5,000.
SMALL_RATES = """
    year,charge,side,zone,rate,reference
    2024,use_energy,generation,1,2,AN-1
    2024,use_energy,demand,5,1,AN-1
    2024,use_stamp,generation,,1,AN-1
    2024,use_stamp,demand,,0.5,AN-1
    2024,soi_cnd,generation,,0.1,AN-1
    2024,soi_cnd,demand,,0.1,AN-1
    2024,use_energy_demand_only,demand,5,0,AN-1
    2024,use_stamp_demand_only,demand,,0,AN-1
    2024,soi_hydromet,generation,,0,AN-1
    2024,soi_hydromet,demand,,0,AN-1"""


def load_small_market(last="2024-07"):
    """The small market on published rates, with both points at 40 MW from July 2024 to `last`."""
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings=flat_readings("2024-07", last, G=40, D=40))


def issue(month, day=None):
    """Issue a month without PDFs, by default on the 5th of the next. Gives the documents by agent."""
    issued = date.fromisoformat(day) if day else Month(month).shift(1).first_day.replace(day=5)
    return {doc.agent: doc for doc in issue_unprinted(Month(month), actor="test", issued=issued).documents}


def load_small_network(year=2024):
    """What the small market needs for a calculated tariff: one line, half used, that costs 1,200,000 a year."""
    months = [Month(f"{year}-07").shift(offset) for offset in range(12)]
    load_tables(
        lines="""
            line,from_node,to_node,kv,length_km,reactance_pu,rating_mw,assigned_to,in_service
            L,WEST,EAST,230,100,0.1,80,shared,2020-01-01""",
        forecast=f"year,point,energy_mwh,peak_mw\n{year},G,350400,\n{year},D,350400,50",
        scenarios="year,month,scenario,hours,point,mw\n"
        + "\n".join(f"{year},{month},flat,730,{point},40" for month in months for point in "GD"),
        revenue="year,stage,component,kv,amount\n"
        + "\n".join(
            f"{year},{stage},{component}"
            for stage in ("preliminary", "final")
            for component in ("shared,230,1200000", "cnd,,180000", "hydromet,,90000")
        ),
    )
