"""Recording that the provider authorised a file. Peaje does not check the provider's signature."""

import re
from datetime import date, datetime

from django.utils.translation import gettext as _

from billing.tax.cufe import Environment
from billing.tax.events import FiscalDocumentAuthorised
from billing.tax.models import FiscalDocument
from billing.tax.queries import require_file
from billing.tax.reading import text_in
from settlement.files.readers.markup import parsed
from settlement.log import blobs
from settlement.log.writer import writing
from settlement.protocol.in_force import regime_of
from settlement.register.columns import quoted
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal

LARGEST_ANSWER = 5_000_000
PROTOCOL = re.compile(r"(?=.*[1-9])[0-9A-Za-z-]{1,80}")


def authorise(name: str, protocol: str, day: date, *, actor: str, answer: bytes | None = None) -> FiscalDocument:
    """The same authorisation again changes nothing."""
    if not PROTOCOL.fullmatch(protocol := protocol.strip()):
        raise Refusal(_("%(value)s is not a protocol number.") % {"value": quoted(protocol)})
    with writing(actor) as log:
        file = require_file(name)
        if (file.protocol, file.authorised) == (protocol, day):
            return file
        if file.protocol:
            cause = _("%(file)s was already authorised on %(day)s, with protocol %(protocol)s.")
            raise Refusal(cause % {"file": file, "day": file.authorised, "protocol": file.protocol})
        if day < file.issued:
            raise Refusal(_("The date cannot be before %(day)s.") % {"day": file.issued})
        kept = blobs.store(answer) if answer else None
        log.append(FiscalDocumentAuthorised(cufe=file.cufe, protocol=protocol, day=day, answer_blob=kept))
    return require_file(file.cufe)


def authorise_from_answer(answer: bytes, *, actor: str, name: str | None = None) -> FiscalDocument:
    """The answer is an rProtFe, alone or inside a container. `name` is needed only if it holds no CUFE."""
    if len(answer) > LARGEST_ANSWER:
        raise Refusal(_("The file is too large to be a provider's answer."))
    found = list(parsed(answer).iterfind(".//{*}gInfProt"))
    if len(found) != 1:
        raise Refusal(_("The file must hold exactly one processing protocol (gInfProt)."))
    (result,) = found
    protocol = text_in(result, "dProAut") or text_in(result, "dProtAut")
    if not protocol.strip("0"):
        reasons = (f"{text_in(e, 'dCodRes')} {text_in(e, 'dMsgRes')}" for e in result.iterfind(".//{*}gResProc"))
        raise Refusal(_("The answer holds no authorisation."), *map(quoted, reasons))
    cufe, environment = text_in(result, "dCUFE"), text_in(result, "iAmb")
    if not (name or cufe):
        raise Refusal(_("The answer holds no CUFE. Say which file it is for."))
    file = require_file(name or cufe)
    if cufe not in ("", file.cufe) or environment not in ("", Environment(file.environment).code):
        raise Refusal(_("The answer is for another CUFE or environment than that of %(file)s.") % {"file": file})
    return authorise(file.cufe, protocol, _day(text_in(result, "dFecProc")), actor=actor, answer=answer)


def _day(text: str) -> date:
    try:
        moment = datetime.fromisoformat(text)
        return regime_of(Snapshot.latest()).calendar.local_day(moment) if moment.tzinfo else moment.date()
    except (ValueError, OverflowError):
        raise Refusal(_("The answer's date (dFecProc) cannot be read: %(value)s.") % {"value": quoted(text)}) from None
