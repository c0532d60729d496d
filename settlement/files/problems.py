"""Everything that is wrong with a load, gathered so that it is reported at once."""

from collections import defaultdict
from dataclasses import dataclass

from django.utils.translation import gettext as _

from tariffs.refusal import Refusal

MOST_SHOWN = 200


@dataclass(frozen=True)
class Problem:
    file: str
    row: int | None
    column: str | None
    cause: str

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(_("row %(row)d") % {"row": self.row})
        if self.column is not None:
            place.append(_("column %(column)s") % {"column": self.column})
        return f"{', '.join(place)}: {self.cause}"


class LoadRefused(Refusal):
    def __init__(self, problems: list[Problem], unlisted: int) -> None:
        more = [_("And %(count)d more problems.") % {"count": unlisted}] if unlisted else []
        super().__init__(*map(str, problems), *more, _("Nothing was stored."))
        self.problems, self.unlisted = problems, unlisted


class Problems:
    def __init__(self) -> None:
        self.listed: list[Problem] = []
        self.unlisted = 0
        # Codes whose own row is at fault: rows that refer to them are not blamed as well.
        self.rejected: defaultdict[str, set[str]] = defaultdict(set)

    def __len__(self) -> int:
        return len(self.listed) + self.unlisted

    def add(self, file: str, row: int | None, column: str | None, cause: str) -> None:
        if len(self.listed) < MOST_SHOWN:
            self.listed.append(Problem(file, row, column, cause))
        else:
            self.unlisted += 1

    def refuse_if_any(self) -> None:
        if self.listed:
            files = list(dict.fromkeys(problem.file for problem in self.listed))
            in_order = sorted(self.listed, key=lambda problem: (files.index(problem.file), problem.row or 0))
            raise LoadRefused(in_order, self.unlisted)
