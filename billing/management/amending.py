"""The options of `tariff` and `trueup` that mend a slip."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from settlement.command import WrongUsage
from settlement.rates.amendments import correct_reference, set_aside
from settlement.rates.models import Run
from settlement.rates.runs import last_approved_run, stored_run

R = TypeVar("R", bound=Run)


def amended_run(model: type[R], options: Mapping[str, Any], actor: str) -> R | None:
    """None if no amendment was asked for."""
    year, number, reference, reason = (options[name] for name in ("year", "run", "correct_reference", "reason"))
    if (reference is not None or options["set_aside"]) != (reason is not None):
        raise WrongUsage(_("--correct-reference and --set-aside need --reason, and nothing else takes it."))
    if reason is None:
        return None
    if number is None and options["set_aside"]:
        raise WrongUsage(_("--set-aside needs --run."))
    run = last_approved_run(model, year) if number is None else stored_run(model, year, number)
    if options["set_aside"]:
        set_aside(run, reason, actor=actor)
    else:
        correct_reference(run, reference, reason, actor=actor)
    return run
