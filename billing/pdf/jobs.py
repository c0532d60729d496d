from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.documents.models import Document
from billing.pdf.printing import PDFS_PER_TRANSACTION, print_documents
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.queue import submit
from tariffs.calendar import Month


@job("print", gettext_noop("Print the PDFs"))
def print_job(context: JobContext, *, month: str, numbers: list[str]) -> JobResult:
    print_documents(Document.objects.filter(month=month, number__in=numbers), actor=context.actor)
    return JobResult(_("PDFs stored: %(count)d.") % {"count": len(numbers)})


def submit_printing(month: Month, *, actor: str) -> None:
    """Printing takes far longer than billing, so it is shared among the workers."""
    waiting = Document.objects.filter(month=month, pdf_blob=None).order_by("position")
    numbers = list(waiting.values_list("number", flat=True))
    for start in range(0, len(numbers), PDFS_PER_TRANSACTION):
        submit("print", actor=actor, month=month, numbers=numbers[start : start + PDFS_PER_TRANSACTION])
