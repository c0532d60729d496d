"""`void`: withdrawing a row that was loaded by mistake. It stays in the log, and stops counting."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from settlement.files.vocabulary import shown_table
from settlement.intake.catalogue import table_named, tables_of
from settlement.intake.preview import Preview, invoice_doubts, preview
from settlement.intake.row_table import RowTable
from settlement.intake.table import Table
from settlement.log.writer import writing
from settlement.metering.stand_in_rows import EnergyEstimated
from settlement.metering.validation.recheck import recheck_after_withdrawal
from settlement.protocol.in_force import check_regime_kept, regime_of
from settlement.register.columns import BadValue, required_text
from settlement.register.snapshot import Snapshot
from settlement.wired import wired
from tariffs.refusal import Refusal, listing

# An operation makes its rows, and no file.
ESTIMATES: Table = RowTable(EnergyEstimated)


def void(table_name: str, key: Sequence[str], reason: str | None, *, actor: str) -> Preview:
    """Gives what it changed. Touching an issued invoice is a doubt."""
    reason = None if reason is None else required_text(reason, _("the reason"))
    with writing(actor) as log:
        regime = regime_of(before := Snapshot.latest())
        table = ESTIMATES if table_name == ESTIMATES.name else table_named(table_name, regime)
        try:
            subject = table.withdraw(key, reason, log)
        except BadValue as bad:
            raise Refusal(f"{shown_table(table.name)}: {bad}.") from None
        for follow in wired("AFTER_WITHDRAWAL"):
            follow(log, before, table.name, subject, reason)
        check_regime_kept(before, Snapshot.latest())
        recheck_after_withdrawal(log, before)
        after = Snapshot.latest()
        if subject not in after.subjects(table.name):
            _refuse_if_needed(after, table, subject)
        changes = preview(before, after, [table.name])
        log.weigh(invoice_doubts(changes.invoices))
    return changes


def _refuse_if_needed(after: Snapshot, table: Table, subject: str) -> None:
    tables = [*tables_of(regime_of(after)), ESTIMATES]
    needing = [other.name for other in tables if other.refers_to(after, table.name, subject)]
    needing += [name for find in wired("DEPENDANTS") for name in find(after, table.name, subject)]
    if needing:
        raise Refusal(
            _("%(code)s cannot be withdrawn while these still refer to it: %(names)s.")
            % {"code": subject, "names": listing(map(shown_table, needing))}
        )
