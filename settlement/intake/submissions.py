"""Readings that a metering system posts. A retry is told apart from a reused key."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.log.blobs import digest_of
from settlement.log.codec import to_bytes, to_json
from settlement.log.writer import writing
from settlement.metering.models import Submission
from tariffs.refusal import Refusal

ALWAYS_DIGESTED = (
    *("table", "sheet", "encoding", "decimal", "dates", "columns"),
    *("point", "unit", "stamps", "interval", "time_zone"),
)


class KeyReused(Refusal):
    pass


@dataclass(frozen=True)
class Receipt:
    answer: dict[str, Any]
    repeated: bool


def _as_sent(options: LoadOptions) -> bytes:
    """Stored digests must go on matching, so an option that they do not cover counts only when it is given."""
    given = to_json(options).items()
    return to_bytes({name: value for name, value in given if name in ALWAYS_DIGESTED or value})


def submit_readings(system: str, key: str, upload: Upload, options: LoadOptions) -> Receipt:
    """The key is stored in the readings' own transaction, so it never outlives a write that failed."""
    actor, digest = f"metering:{system}", digest_of(_as_sent(options) + upload.content[:])
    with writing(actor):
        if earlier := Submission.objects.filter(system=system, key=key).first():
            if earlier.digest != digest:
                raise KeyReused(_("This idempotency key was already used for other content."))
            return Receipt(earlier.answer, repeated=True)
        report = load([upload], actor=actor, options=replace(options, table="readings"))
        counts = {name: sum(getattr(t, name) for t in report.tables) for name in ("new", "corrected", "unchanged")}
        answer = to_json(counts | {"warnings": report.warnings})
        Submission.objects.create(system=system, key=key, digest=digest, answer=answer)
    return Receipt(answer, repeated=False)
