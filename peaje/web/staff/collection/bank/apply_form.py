"""The form that shares a line among the open debts of some agents."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.bank.shares import Share
from billing.receivables.statement import OpenItem, statement
from peaje.web.kit.cells import currency_symbol
from peaje.web.kit.forms import AmountField, ColumnField
from settlement.register.columns import Text
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.reports.report import Amount, shown
from tariffs.refusal import listing


@dataclass(frozen=True)
class DebtRow:
    item: OpenItem
    due: str
    open: str
    ticked: forms.BoundField
    amount: forms.BoundField


@dataclass(frozen=True)
class AgentPart:
    agent: AgentRegistered
    debts: Sequence[DebtRow]
    on_account: forms.BoundField


class ApplyForm(forms.Form):
    fee = AmountField(
        gettext_lazy("Bank fee"),
        required=False,
        help_text=gettext_lazy("What a bank kept on the way. It settles debt too."),
    )
    withheld = AmountField(
        gettext_lazy("Tax withheld"),
        required=False,
        help_text=gettext_lazy("What the agent withheld. It settles debt too."),
    )
    payer = ColumnField(
        Text,
        gettext_lazy("Remember this payer"),
        required=False,
        help_text=gettext_lazy("A name or an account number. Later lines that show it will be the first agent's."),
    )

    def __init__(self, *args: Any, agents: Sequence[AgentRegistered], ticked: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["payer"].widget.attrs["list"] = "payers"
        snapshot, symbol, self.parts = Snapshot.latest(), currency_symbol(), list[AgentPart]()
        for agent in agents:
            debts = [
                DebtRow(
                    item,
                    shown(item.due),
                    shown(Amount(item.open, symbol)),
                    self._add(f"pay-{item.reference}", forms.BooleanField(initial=item.reference in ticked)),
                    self._amount(f"amount-{item.reference}", item.reference),
                )
                for item in statement(snapshot, agent.agent).open_items
            ]
            self.parts.append(AgentPart(agent, debts, self._amount(f"rest-{agent.agent}", agent.agent)))

    def _add(self, name: str, field: forms.Field) -> forms.BoundField:
        field.required = False
        self.fields[name] = field
        return self[name]

    def _amount(self, name: str, subject: str) -> forms.BoundField:
        field = AmountField(_("Amount for %(subject)s") % {"subject": subject}, required=False)
        field.widget.attrs |= {
            "aria-label": field.label,
            "placeholder": _("Amount"),
            "inputmode": "decimal",
            "autocomplete": "off",
        }
        return self._add(name, field)

    def clean(self) -> dict[str, Any]:
        if not self.parts:
            raise forms.ValidationError(_("Choose the agent first."))
        unknown = (name.partition("-") for name, value in self.data.items() if value and name not in self.fields)
        if gone := list(dict.fromkeys(debt for prefix, _dash, debt in unknown if prefix in ("pay", "amount"))):
            raise forms.ValidationError(_("No longer open: %(debts)s. Check the rest.") % {"debts": listing(gone)})
        if self.errors:
            raise forms.ValidationError(_("Nothing has been recorded. Mend what is marked below."))
        values = self.cleaned_data
        return {name: values[name] for name in self.base_fields} | {"shares": self._shares(values)}

    def _shares(self, values: dict[str, Any]) -> list[Share]:
        shares = []
        for part in self.parts:
            agent, on_account = part.agent.agent, values[part.on_account.name]
            named = [
                Share(agent, debt.item.reference, values[debt.amount.name])
                for debt in part.debts
                if values[debt.ticked.name] or values[debt.amount.name]
            ]
            shares += [*named, Share(agent, None, on_account)] if on_account or not named else named
        return shares
