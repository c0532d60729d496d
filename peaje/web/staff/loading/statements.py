"""A bank's statement that comes to the upload page goes on to the bank's own preview."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.core.files import File
from django.utils.translation import gettext as _

from billing.bank.models import BankLine
from peaje.web.kit.cells import page_url
from peaje.web.staff.loading.upload_forms import as_typed
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, faults
from settlement.files.sheets import sheets_of
from settlement.files.statements import is_statement, statement_format
from settlement.log.codec import from_json
from tariffs.refusal import Refusal, listing

MAY_IMPORT = "billing.import_statement"
# More is left to a worker. If the load refuses it, its page leads to the same preview.
MOST_LOOKED_AT = 2 * faults.MEGABYTE


def are_statements(files: Sequence["File[Any]"], options: dict[str, Any]) -> bool:
    if sum(file.size for file in files) > MOST_LOOKED_AT:
        return False
    uploads = [Upload(str(file.name), b"".join(file.chunks())) for file in files]
    found = [upload.name for upload in uploads if _is_statement(upload, from_json(options, LoadOptions))]
    if 0 < len(found) < len(files):
        cause = _("Upload the bank's statements apart from the other files: %(files)s.")
        raise Refusal(cause % {"files": listing(found)})
    return bool(found)


def _is_statement(upload: Upload, options: LoadOptions) -> bool:
    if statement_format(upload):
        return True
    return any(
        is_statement(each.headers) for each in sheets_of([upload], Checking(problems=Problems(), options=options))
    )


def statement_preview_url(staging: UUID | str, options: dict[str, Any]) -> str:
    chosen = {name: value for name, value in as_typed({"columns": [], **options}).items() if value}
    return page_url(BankLine, "preview", staging=staging, **chosen)
