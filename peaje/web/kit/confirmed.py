"""Operations whose amounts are worked out, not typed. Each shows them first, and acts only on what it showed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page
from peaje.web.kit.second_yes import yes_is_missing
from settlement.log.doubts import scrutiny
from settlement.register.snapshot import Snapshot
from settlement.seen import Seen, recorded_since
from tariffs.refusal import Doubt, Refusal


@dataclass(frozen=True)
class Prospect:
    """What an operation would do now."""

    # All that the user agrees to, as dataclasses or JSON values. Any change in it asks them again.
    figures: Any
    # Goes just above the button.
    summary: Facts | None = None
    # Goes after the operation's own preview.
    page: Page = field(default_factory=Page)


class ConfirmedView(OperationView):
    """Its form carries a receipt of the prospect that it showed, and is shown again until that is the present one.

    The doubts that `foresee` meets, or puts among its page's warnings, are asked with it: one click answers both.
    A program that posts no `seen` field was shown nothing. It meets only the operation's own checks.
    """

    shows_first = True
    # If one field alone decides the prospect, the page opens with it. Not for a rehearsal, which takes the log's lock.
    opens_with: ClassVar[str] = ""

    # `perform` hands its operation the figures or their receipt, so that nothing slips in after they were compared.
    prospect: Prospect | None = None
    seen: Seen | None = None
    asks_again: Sequence[str] = ()
    _hindrances: Sequence[str] = ()

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect | None:
        """None where these values leave nothing to show. It refuses as the operation would."""
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        self._open(self.form_class({each.name: each.value() for each in self.get_form()}))
        return super().get(request, *args, **kwargs)

    def form_invalid(self, form: forms.Form) -> HttpResponse:
        if not (self.prospect or form.non_field_errors()):
            self._open(form)
        return super().form_invalid(form)

    def form_valid(self, form: forms.Form) -> HttpResponse:
        if "seen" in self.request.POST:
            try:
                self._look(form.cleaned_data)
            except Refusal as refusal:
                return self.refused(form, refusal)
            before = Seen.parse(self.request.POST["seen"])
            if self.prospect and not (before and before.matches(self.prospect.figures)):
                self.asks_again = _why_again(before)
                return self.form_invalid(form)
            if not self.second_yes.given_in(self.request):
                self.asks_again = [yes_is_missing()]
                return self.form_invalid(form)
        return super().form_valid(form)

    def page(self) -> Page:
        own, foreseen = super().page(), self.prospect.page if self.prospect else Page()
        return replace(
            own,
            sections=[*own.sections, *foreseen.sections],
            errors=[*own.errors, *self._hindrances],
            warnings=[*own.warnings, *foreseen.warnings],
        )

    def opening_values(self, form: forms.Form) -> dict[str, Any] | None:
        """What to foresee with before the form is sent. None if the page opens with no prospect."""
        if self.opens_with and self.opens_with not in form.errors:
            return {self.opens_with: form.cleaned_data[self.opens_with]}
        return None

    def _open(self, form: forms.Form) -> None:
        if (values := self.opening_values(form)) is not None:
            try:
                self._look(values)
            except Refusal as refusal:
                self._hindrances = refusal.causes

    def _look(self, values: dict[str, Any]) -> None:
        snapshot = Snapshot.latest()
        with scrutiny(in_browser=True) as raised:
            self.prospect = self.foresee(snapshot, **values)
        warnings = self.prospect.page.warnings if self.prospect else ()
        self.ask([*raised.doubts, *(each for each in warnings if isinstance(each, Doubt))])
        self.seen = Seen.of(self.prospect.figures, snapshot.position) if self.prospect else None


def _why_again(before: Seen | None) -> list[str]:
    if before is None:
        return [_("Nothing has been recorded yet. Check the figures below, and confirm them.")]
    changed = _("These are not the figures that you saw, so nothing has been recorded. Check them, and confirm again.")
    return [changed, *recorded_since(before.position)]
