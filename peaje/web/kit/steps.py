"""A checklist, as a section of a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from django.utils.translation import gettext as _

if TYPE_CHECKING:
    from peaje.web.kit.page import Button


@dataclass(frozen=True)
class Step:
    # Each state is also its tone.
    DONE: ClassVar[str] = "good"
    TO_DO: ClassVar[str] = "busy"
    WARNING: ClassVar[str] = "warning"
    IDLE: ClassVar[str] = "plain"

    title: str
    state: str
    text: str
    buttons: Sequence["Button"] = ()

    @property
    def icon(self) -> str:
        icons = {self.DONE: "check_circle", self.TO_DO: "circle", self.WARNING: "warning"}
        return icons.get(self.state, "do_not_disturb_on")

    @property
    def state_label(self) -> str:
        return {self.DONE: _("Done"), self.TO_DO: _("To do"), self.WARNING: _("Needs attention")}.get(self.state, "")


@dataclass(frozen=True)
class Steps:
    template: ClassVar[str] = "console/steps.html"

    title: str
    steps: Sequence[Step]
    # To the same list of an earlier or a later time.
    turns: Sequence["Button"] = ()

    @property
    def next(self) -> Step | None:
        return next((step for step in self.steps if step.state == Step.TO_DO), None)
