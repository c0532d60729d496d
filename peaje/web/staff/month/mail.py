"""The state of each message, and sending a document again."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.delivery.models import Delivery
from billing.delivery.queries import mail_is_set_up
from billing.delivery.queueing import queue_again
from peaje.web.kit.cells import badge, link_to
from peaje.web.kit.lists import column
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.sections.documents import debt_link
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import Cell, Report

TONES = {"queued": "busy", "sent": "good", "failed": "bad", "dropped": "plain"}


def state_badge(state: str | None) -> Cell:
    return badge(Delivery.State(state).label, TONES[state]) if state else None


def deliveries_table(deliveries: Iterable[Delivery]) -> list[Section]:
    rows: list[list[Cell]] = [
        [link_to(Delivery, d.pk, d.get_kind_display()), d.address, state_badge(d.state), d.sent_at, d.cause]
        for d in deliveries
    ]
    headers = [_("Kind"), _("e-mail"), _("State"), _("sent at"), _("last failure")]
    return [Table(Report(_("E-mail"), headers, rows))] if rows else []


class SendDocument(OperationView):
    name = "send"
    title = gettext_lazy("Send by e-mail")
    explanation = gettext_lazy("Sends the PDF to the addresses that the agent has now, even if it was sent before.")
    icon = "mail"
    permission = "billing.add_delivery"
    on_object = True

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return mail_is_set_up()

    def preview(self) -> Page:
        agent = require_agent(Snapshot.latest(), self.target.agent)
        return Page(sections=[Facts(_("Where it will go"), [(_("Agent"), agent.name), (_("e-mail"), agent.email)])])

    def perform(self, **values: Any) -> HttpResponse:
        addresses = ", ".join(each.address for each in queue_again(self.target, timezone.now(), actor=self.actor))
        return self.done(_("It will go to %(addresses)s within a minute.") % {"addresses": addresses})


class DeliveryAdmin(ReadOnlyAdmin):
    list_filter = ["state", "kind"]
    ordering = ["-queued_at", "reference"]
    search_fields = ["reference", "agent", "address"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        state = column(_("state"), lambda delivery: state_badge(delivery.state), order="state")
        return ["reference", "kind", "agent", "address", state, "attempts", "sent_at"]

    def page(self, request: HttpRequest, obj: Delivery) -> Page:
        facts = [
            (_("document"), debt_link(obj.reference)),
            (_("kind"), obj.get_kind_display()),
            (_("state"), state_badge(obj.state)),
            *fields(obj, "agent", "address", "actor", "queued_at", "attempts", "due_at", "sent_at"),
        ]
        return Page(sections=[Facts(_("Details"), facts)], errors=[obj.cause] if obj.cause else [])
