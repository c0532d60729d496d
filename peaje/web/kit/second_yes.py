"""Asking for the yes that a doubt needs. The box carries the doubts' receipts, so it answers only what was read."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import ClassVar

from django.http import HttpRequest
from django.utils.translation import gettext as _

from settlement.log.doubts import Scrutiny, receipt_of, scrutiny


@dataclass(frozen=True)
class SecondYes:
    """Goes inside a form, above its button."""

    template: ClassVar[str] = "console/second_yes.html"

    doubts: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.doubts)

    @property
    def receipts(self) -> str:
        return " ".join(map(receipt_of, self.doubts))

    def given_in(self, request: HttpRequest) -> bool:
        return set(self.receipts.split()) <= set(_accepted(request))


@dataclass(frozen=True)
class Confirmation:
    """A form with no field of its own, on a page that shows what it confirms."""

    template: ClassVar[str] = "console/confirmation.html"

    url: str
    explanation: str
    second_yes: SecondYes


def as_answered(request: HttpRequest) -> AbstractContextManager[Scrutiny]:
    """For all that a person does in the browser: a doubt stops it, unless this request says yes to it."""
    return scrutiny(strict=True, accepted=_accepted(request), in_browser=True)


def yes_is_missing() -> str:
    return _("Nothing has been recorded. Check what is in doubt, and tick its box if it is right.")


def _accepted(request: HttpRequest) -> list[str]:
    return [receipt for receipt in request.POST.get("accepted", "").split() if receipt.isalnum()]
