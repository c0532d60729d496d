"""Withdrawing what was loaded by mistake."""

import csv
import re
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import currency_symbol
from peaje.web.kit.changes import change_tables
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.page import Facts, Page
from peaje.web.kit.rows import row_facts, row_of, table_title
from settlement.intake.preview import Preview
from settlement.intake.void import void
from settlement.intake.words import row_kinds
from settlement.log.writer import rehearsal
from settlement.register.columns import Text
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, trimmed
from settlement.roles import cause_against_withdrawing
from tariffs.refusal import Refusal


class WithdrawalForm(forms.Form):
    reason = ColumnField(Text, gettext_lazy("Reason"))


class ReadingsForm(WithdrawalForm):
    field_order = ["period"]

    period = ColumnField(
        Text,
        gettext_lazy("Day or month"),
        help_text=gettext_lazy("A day such as 31/12/2025, or a month such as 12/2025."),
    )


class Withdrawal(ConfirmedView):
    on_object = True

    def withdraw(self, **values: Any) -> Preview:
        raise NotImplementedError

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            changes = self.withdraw(**values)
        energy = sum((each.before_mwh or 0) - each.after_mwh for each in changes.meters)
        summary: list[tuple[str, Cell]] = [
            (_("Days"), sum(each.days for each in changes.meters) or None),
            (_("Energy (MWh)"), trimmed(Decimal(energy), 3) if changes.meters else None),
            (_("Issued invoices that it touches"), len(changes.invoices)),
        ]
        return Prospect(changes, Facts(_("What will be withdrawn"), summary), Page(sections=[*change_tables(changes)]))


class WithdrawRow(Withdrawal):
    name = "withdraw"
    title = gettext_lazy("Withdraw this row")
    explanation = gettext_lazy(
        "For a row that was loaded by mistake. It stays in the log, and stops counting. Nothing issued changes."
    )
    icon = "delete"
    permission = "settlement.delete_record"
    form_class = WithdrawalForm

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        return target.superseded_at is None and row_kinds()[target.table].correctable

    def check_user(self) -> None:
        if not row_kinds()[self.target.table].correctable:
            raise Refusal(_("This row is not withdrawn here. An approver withdraws a payment from its own page."))
        if cause := cause_against_withdrawing(self.request.user, row_of(self.target)):
            raise Refusal(cause)

    def preview(self) -> Page:
        return Page(sections=[Facts(_("Details"), row_facts(self.target, currency_symbol()))])

    def withdraw(self, **values: Any) -> Preview:
        # Its key would name a newer version, which the user has not seen.
        if self.target.superseded_at:
            raise Refusal(_("This row has been superseded. Its history shows what holds now."))
        return void(self.target.table, next(csv.reader([self.target.key])), values["reason"], actor=self.actor)

    def perform(self, **values: Any) -> HttpResponse:
        self.withdraw(**values)
        done = _("%(key)s was withdrawn from %(table)s.")
        return self.done(done % {"key": self.target.key, "table": table_title(self.target.table)})


class WithdrawReadings(Withdrawal):
    name = "withdraw_readings"
    title = gettext_lazy("Withdraw readings")
    explanation = gettext_lazy(
        "This point's readings of a day or a month stop counting. They leave a gap until others are loaded."
    )
    icon = "event_busy"
    permission = "settlement.delete_meterday"
    form_class = ReadingsForm

    def withdraw(self, **values: Any) -> Preview:
        period = values["period"]
        if re.fullmatch(r"(?:[0-9]{1,2}/){1,2}[0-9]{4}", period):
            period = "-".join(part.zfill(2) for part in reversed(period.split("/")))
        return void("readings", [self.target.subject, period], values["reason"], actor=self.actor)

    def perform(self, **values: Any) -> HttpResponse:
        self.withdraw(**values)
        return self.done(_("The readings of %(period)s were withdrawn.") % values)
