from collections.abc import Iterator

from django.db.models import Count, Max
from django.utils.translation import gettext as _

from billing.documents.content import Kind
from billing.documents.models import Document


def series_are_gapless() -> Iterator[str]:
    for kind, count, last in Document.objects.values_list("kind").annotate(Count("number"), Max("counter")):
        if count != last:
            yield _("The series «%(kind)s» reaches number %(last)d, but has %(count)d documents.") % {
                "kind": Kind(kind).label,
                "last": last,
                "count": count,
            }
