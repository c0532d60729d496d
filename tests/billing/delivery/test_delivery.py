"""E-mail, against an SMTP server on loopback. DIS owes 59,760 on F-00000001, due on 20 August 2024."""

import email
import email.policy
import smtplib
from datetime import UTC, date, datetime, timedelta

import pytest
from aiosmtpd.controller import Controller
from django.urls import reverse
from django.utils import timezone

from billing.delivery.models import Delivery
from billing.delivery.queries import delivery_states
from billing.delivery.queueing import queue_documents, queue_reminders
from billing.delivery.sending import SENDER, send_due
from billing.documents.models import Document
from billing.pdf.printing import pdf_of
from billing.receivables.plans import agree_plan
from billing.tasks import deliver
from peaje.addresses import BadSetting, mail_settings
from peaje.processes import free_port
from settlement.jobs.locks import claim
from tests.support.collection import JULY, on, pay
from tests.support.market import issue, load_small_market, load_tables
from tests.support.races import together

pytestmark = pytest.mark.django_db


class Mailbox:
    def __init__(self):
        self.received, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def to(self, address):
        return [message for message in self.received if message["To"] == address]


@pytest.fixture
def mailbox(settings):
    box = Mailbox()
    server = Controller(box, hostname="127.0.0.1", port=free_port(0), server_hostname="localhost", ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "billing.delivery.smtp.EmailBackend"
    settings.EMAIL_TIMEOUT = 60
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    settings.DEFAULT_FROM_EMAIL = "Facturación <bills@example.com>"
    load_small_market()
    yield box
    server.stop()


def states(**chosen):
    return list(Delivery.objects.filter(**chosen).order_by("address").values_list("state", "attempts"))


def test_each_agent_gets_its_own_pdf_once(mailbox):
    load_tables(agents='agent,name,email\nDIS,"Ñandú <b>\nBcc: x@example.com",dis@example.com; pagos@example.com')
    issue("2024-07")
    deliver()
    deliver()
    assert sorted(message["To"] for message in mailbox.received) == [
        "dis@example.com",
        "gen@example.com",
        "pagos@example.com",
    ]
    (message,) = mailbox.to("dis@example.com")
    (attached,) = message.iter_attachments()
    assert attached.get_content() == pdf_of(Document.objects.get(number=JULY), actor="test")
    text = message.get_body().get_content()
    assert "To Ñandú <b> Bcc: x@example.com:" in text and "B/. 59,760.00, by 20/08/2024" in text
    assert (message["Subject"].strip().startswith(f"Invoice {JULY}"), message["Bcc"]) == (True, None)
    assert delivery_states("2024-07") == {"sent": 2}


def test_a_server_has_ten_minutes_to_accept_a_message(mailbox, monkeypatch):
    read_reply, waits = smtplib.SMTP.getreply, []

    def note_the_wait(client):
        waits.append(client.sock.gettimeout())
        return read_reply(client)

    monkeypatch.setattr(smtplib.SMTP, "getreply", note_the_wait)
    load_tables(agents="agent,name,email\nDIS,Distribuidora,pay@example.com")
    issue("2024-07")
    deliver()
    # The greeting, EHLO, MAIL and RCPT; DATA and its end; QUIT.
    assert waits[:7] == [60, 60, 60, 60, 600, 600, 60]


@pytest.mark.django_db(transaction=True)
def test_one_worker_sends_at_a_time(mailbox):
    load_tables(agents="agent,name,email\nDIS,Distribuidora,pay@example.com")
    issue("2024-07")
    with claim(SENDER):
        assert together(deliver) == [None]
    assert mailbox.received == []
    together(deliver, deliver)
    assert len(mailbox.to("pay@example.com")) == 1


def test_a_passing_refusal_is_retried_and_a_lasting_one_is_not(mailbox):
    issue("2024-07")
    mailbox.refusals = {"dis@example.com": "451 Later", "gen@example.com": "550 No such user"}
    deliver()
    deliver()
    assert states() == [("queued", 1), ("failed", 1)]
    mailbox.refusals = {}
    send_due(timezone.now() + timedelta(minutes=3))
    assert states() == [("sent", 2), ("failed", 1)]
    assert Delivery.objects.get(agent="GEN").cause == "550 No such user"


def test_a_server_that_never_takes_it_ends_in_failure(mailbox):
    issue("2024-07")
    mailbox.refusals = {"dis@example.com": "451 Later"}
    deliver()
    for day in range(1, 13):
        send_due(timezone.now() + timedelta(days=day, minutes=day))
    assert states(agent="DIS") == [("failed", 10)]


def test_staff_send_again_once_an_agent_has_an_address(mailbox, admin_client):
    load_tables(agents="agent,name\nDIS,Distribuidora")
    issue("2024-07")
    deliver()
    assert delivery_states("2024-07") == {"sent": 1, "failed": 1}
    url = reverse("admin:billing_document_send", args=[JULY])
    assert b"DIS has no e-mail address" in admin_client.post(url).content
    load_tables(agents="agent,name,email\nDIS,Distribuidora,new@example.com")
    assert admin_client.post(url).status_code == 302
    deliver()
    assert (len(mailbox.to("new@example.com")), delivery_states("2024-07")) == (1, {"sent": 2})


def test_old_documents_and_demonstrations_are_not_sent(mailbox):
    issue("2024-07")
    queue_documents(timezone.now() + timedelta(days=8))
    assert not Delivery.objects.exists()
    load_tables(parameters="name,value\ndemonstration,yes", readings="point,start,mwh\nD,2024-07-01 10:00,41")
    note = issue("2024-07")["DIS"]
    queue_documents(timezone.now())
    assert (states(reference=note.number), states(reference=JULY)) == ([], [("queued", 0)])


def test_a_reminder_goes_once_at_each_step_for_what_is_still_unpaid(mailbox):
    issue("2024-07")
    pay("2024-08-21", 9_760)
    sent_on = []
    for day in range(20, 62):
        now = datetime(2024, 8, 1, 14, tzinfo=UTC) + timedelta(days=day - 1)
        if day == 50:
            queue_reminders(now)
            pay("2024-09-19", 50_000)
        queue_reminders(now)
        send_due(now)
        sent_on += [f"{now:%m-%d}"] * (len(mailbox.to("dis@example.com")) - len(sent_on))
    assert sent_on == ["08-23", "09-04"]
    assert "B/. 50,000.00 of it is unpaid" in mailbox.to("dis@example.com")[0].get_body().get_content()
    assert sorted(states(agent="DIS")) == [("dropped", 1), ("sent", 1), ("sent", 1)]


def test_reminders_follow_a_payment_plan_while_it_is_kept(mailbox):
    issue("2024-07")
    agree_plan("DIS", "Agreed", count=2, first=date(2024, 9, 15), **on("2024-08-21"))
    pay("2024-09-15", 29_880)
    sent = []
    for month, day in [(8, 23), (9, 18), (10, 15), (10, 16), (10, 18), (10, 19)]:
        queue_reminders(now := datetime(2024, month, day, 14, tzinfo=UTC))
        send_due(now)
        sent += [(day, each["Subject"].split()[1]) for each in mailbox.to("dis@example.com")[len(sent) :]]
    assert sent == [(16, JULY), (18, "PP-00000001")]
    assert "15/10/2024. The plan is B/. 29,880.00 behind" in mailbox.to("dis@example.com")[1].get_body().get_content()


def test_nothing_is_queued_with_no_mail_server():
    load_small_market()
    issue("2024-07")
    deliver()
    queue_reminders(timezone.now())
    assert not Delivery.objects.exists()


def test_the_mail_server_comes_from_a_url(monkeypatch):
    monkeypatch.setenv("PEAJE_EMAIL_FROM", "bills@example.com")
    monkeypatch.setenv("PEAJE_EMAIL_URL", "smtp+starttls://a%40b:p%2Fw@localhost")
    found = mail_settings()
    assert [found[f"EMAIL_{name}"] for name in ("PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")] == [
        587,
        "a@b",
        "p/w",
        True,
    ]
    for url in ("smtp://user:secret@localhost", "http://localhost", "smtps://user:secret@localhost:port"):
        monkeypatch.setenv("PEAJE_EMAIL_URL", url)
        with pytest.raises(BadSetting) as refused:
            mail_settings()
        assert "secret" not in str(refused.value)
