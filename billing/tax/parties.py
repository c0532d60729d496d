"""Who issues and who receives, from today's register: all of it can be loaded after the document was issued."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing import parameters
from billing.documents.content import Content, Party
from billing.tax import tables
from billing.tax.cufe import Environment
from billing.tax.tax_id import TaxId, check_digit_warnings, read_tax_id
from settlement.files.vocabulary import shown_column, shown_table
from settlement.protocol.parameters import Parameter
from settlement.register.columns import BadValue
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class Location:
    code: str
    province: str
    district: str
    township: str


@dataclass(frozen=True)
class Taxpayer:
    name: str
    tax_id: TaxId
    address: str
    location: Location
    email: str | None


@dataclass(frozen=True, kw_only=True)
class Parties:
    environment: Environment
    issuer: Taxpayer
    branch: str
    billing_point: int
    phone: str
    latitude: Decimal
    longitude: Decimal
    customer: Taxpayer
    warnings: list[str]


def environment_of(snapshot: Snapshot, content: Content) -> Environment | None:
    return Environment.TEST if content.demonstration else tables.ENVIRONMENT.on(snapshot, content.issued)


def parties_of(snapshot: Snapshot, content: Content) -> Parties:
    """Refuses with everything that is missing."""
    reading = _Reading(snapshot, content)
    parties = Parties(
        environment=environment_of(snapshot, content) or reading.needed(tables.ENVIRONMENT),
        issuer=reading.issuer(),
        branch=(reading.needed(tables.BRANCH) or "").zfill(4),
        billing_point=reading.needed(tables.BILLING_POINT),
        phone=reading.needed(tables.PHONE),
        latitude=reading.needed(tables.LATITUDE),
        longitude=reading.needed(tables.LONGITUDE),
        customer=reading.customer(),
        warnings=reading.warnings,
    )
    if reading.causes:
        raise Refusal(*reading.causes)
    return parties


class _Reading:
    """What it cannot find is None, with a cause."""

    def __init__(self, snapshot: Snapshot, content: Content) -> None:
        self.snapshot, self.content = snapshot, content
        self.causes: list[str] = []
        self.warnings: list[str] = []

    def needed(self, parameter: Parameter[Any], printed: str | None = None) -> Any:
        value = parameter.on(self.snapshot, self.content.issued) or printed
        if value is None:
            cause = _("The electronic invoice needs the parameter %(name)s: %(meaning)s.")
            self.causes.append(cause % {"name": parameter.name, "meaning": _(parameter.column.label)})
        return value

    def issuer(self) -> Taxpayer:
        printed, name = self.content.issuer, parameters.ISSUER_TAX_ID.name
        tax_id = self._tax_id(name, self.needed(parameters.ISSUER_TAX_ID, printed.tax_id), printed)
        address = self.needed(parameters.ISSUER_ADDRESS, printed.address)
        place = (tables.LOCATION_CODE, tables.PROVINCE, tables.DISTRICT, tables.TOWNSHIP)
        return Taxpayer(printed.name, tax_id, address, Location(*map(self.needed, place)), printed.email)

    def customer(self) -> Taxpayer:
        printed, agent = self.content.customer, require_agent(self.snapshot, self.content.agent)
        written = self._of_agent(agent.tax_id or printed.tax_id, "tax_id", agent.table)
        address = self._of_agent(agent.address or printed.address, "address", agent.table)
        rows = self.snapshot.by_subject(tables.AgentLocated).get(agent.agent, ())
        found = next((Location(row.location_code, row.province, row.district, row.township) for row in rows), None)
        location = self._of_agent(found, "location_code", tables.AgentLocated.table)
        return Taxpayer(printed.name, self._tax_id(agent.agent, written, printed), address, location, printed.email)

    def _of_agent(self, value: object, column: str, table: str) -> Any:
        if value is None:
            cause = _("The electronic invoice needs the %(column)s of %(agent)s, in the table %(table)s.")
            names = {"column": shown_column(table, column), "table": shown_table(table)}
            self.causes.append(cause % {"agent": self.content.agent, **names})
        return value

    def _tax_id(self, owner: str, written: str | None, printed: Party) -> Any:
        if written is None:
            return None
        try:
            tax_id = read_tax_id(written)
        except BadValue as bad:
            self.causes.append(f"{owner}: {bad}.")
            return None
        self.warnings += check_digit_warnings(owner, written)
        with suppress(BadValue):
            if (before := read_tax_id(printed.tax_id or "").ruc) != tax_id.ruc:
                warning = _("%(owner)s: a document shows the tax id %(before)s, and its XML the current one, %(now)s.")
                self.warnings.append(warning % {"owner": owner, "before": before, "now": tax_id.ruc})
        return tax_id
