"""The table and the parameters of electronic invoices."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from billing.tax.cufe import Environment
from settlement.protocol.extras import Extra
from settlement.protocol.parameters import Parameter
from settlement.register.columns import BadValue, Choice, Code, Number, Reference, Text, Whole, quoted
from settlement.register.rows import Row

TAX_FILES = Extra[None]("tax_files", _("The regime %(regime)s has no files for its tax authority."))

# Each rate of ITBMS, in percent, with the schema's code for it.
RATE_CODES = {0: "00", 7: "01", 10: "02", 15: "03"}


@dataclass(frozen=True, kw_only=True)
class Shaped(Code):
    pattern: str
    example: str

    def parse(self, text: str) -> str:
        if not re.fullmatch(self.pattern, code := super().parse(text)):
            cause = gettext("%(value)s is not written like %(example)s")
            raise BadValue(cause % {"value": quoted(text), "example": self.example})
        return code


@dataclass(frozen=True, kw_only=True)
class LocationCode(Shaped):
    pattern: str = r"[1-9][0-9]?-[1-9][0-9]?-[1-9][0-9]?"
    example: str = "8-8-1"


def _needed(name: str, column: Text) -> Parameter[str | None]:
    return Parameter(name, column, None)


ENVIRONMENT = Parameter[Environment | None](
    "tax_environment", Choice(_("the tax authority's environment"), options=Environment), None
)
BRANCH = _needed("tax_branch", Shaped(_("the issuer's branch code"), pattern="[0-9A-Za-z]{1,4}", example="0000"))
BILLING_POINT = Parameter[int | None]("tax_billing_point", Whole(_("the point of billing"), least=1, most=999), None)
PHONE = _needed("issuer_phone", Shaped(_("the issuer's phone"), pattern="[0-9]{3,4}-[0-9]{4}", example="555-0100"))
LATITUDE = Parameter[Decimal | None]("issuer_latitude", Number(_("the issuer's latitude"), least=7, most=10), None)
LONGITUDE = Parameter[Decimal | None](
    "issuer_longitude", Number(_("the issuer's longitude"), least=-84, most=-77), None
)
LOCATION_CODE = _needed("issuer_location_code", LocationCode(_("the issuer's location code")))
PROVINCE = _needed("issuer_province", Text(_("the issuer's province")))
DISTRICT = _needed("issuer_district", Text(_("the issuer's district")))
TOWNSHIP = _needed("issuer_township", Text(_("the issuer's township")))
ALL = (ENVIRONMENT, BRANCH, BILLING_POINT, PHONE, LATITUDE, LONGITUDE, LOCATION_CODE, PROVINCE, DISTRICT, TOWNSHIP)


@dataclass(frozen=True, kw_only=True)
class AgentLocated(Row):
    table = "tax_locations"
    title = _("Tax locations")
    key_fields = ("agent",)

    agent: Annotated[str, Reference(_("agent"), table="agents")]
    location_code: Annotated[str, LocationCode(_("location code"))]
    province: Annotated[str, Text(_("province"))]
    district: Annotated[str, Text(_("district"))]
    township: Annotated[str, Text(_("township"))]
