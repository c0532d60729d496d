from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from django.utils.translation import gettext as _

from billing.documents.content import Purpose
from billing.documents.models import Document
from billing.invoicing.compose import compose
from billing.invoicing.manual import cancellation
from settlement.log.recalculation import differs, recalculated
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.money import ZERO


def billing_runs_recalculate() -> Iterator[str]:
    documents = Document.objects.filter(stored_content__purpose__in=[Purpose.MONTH, Purpose.CLOSING])
    for _key, group in groupby(
        documents.order_by("position").iterator(500), key=lambda d: (d.as_of, d.month, d.issued)
    ):
        run = list(group)
        yield from recalculated(run[0].number, run[0].rules_version, partial(_run_differences, run))


def _run_differences(run: Sequence[Document]) -> Iterator[str]:
    month, issued = run[0].month, run[0].issued
    expected = {content.agent: content for content in compose(Snapshot.of(run[0]), month, issued).contents}
    for document in run:
        again = expected.pop(document.agent, None)
        if (amount := again.total if again else ZERO) != document.total:
            totals = {"stored": written(document.total), "again": written(amount)}
            cause = _("It bills %(stored)s, and its own rules now give %(again)s.")
            yield f"{differs(document.number)} {cause % totals}"
        elif again != document.content:
            yield differs(document.number)
    for agent in expected:
        cause = _("The run of %(month)s on %(day)s should have issued a document to %(agent)s.")
        yield cause % {"month": month, "day": issued, "agent": agent}


def cancellations_mirror_their_documents() -> Iterator[str]:
    for note in Document.objects.filter(cancels=True).order_by("position"):
        yield from recalculated(note.number, note.rules_version, partial(_cancellation_differences, note))


def _cancellation_differences(note: Document) -> Iterator[str]:
    cancelled = Document.objects.get(number=note.corrects)
    if cancellation(Snapshot.of(note), cancelled, note.issued, note.content.reason) != note.content:
        yield differs(note.number)
