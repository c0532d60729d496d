"""Points against the days of a month."""

from collections.abc import Callable, Iterator, Sequence

from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.day_states import PointDays, State
from peaje.web.pictures.svg import WIDTH, drawing, linked, shortened, tag, text
from peaje.web.pictures.words import duration, month_name
from settlement.reports.report import Cell, Report, written
from tariffs.calendar import Month

NAMES_WIDTH, SUM_WIDTH, TOP, ROW = 200, 90, 40, 21
SIGNS = {State.PARTIAL: "/", State.MISSING: "×", State.ESTIMATED: "≈", State.OUTSIDE: "·"}


def calendar_picture(month: Month, rows: Sequence[PointDays], url: Callable[[str], str]) -> Picture:
    """`url` gives a point's page."""
    title = _("Readings of %(month)s") % {"month": month_name(month)}
    if not rows:
        return Picture(title=title, note=_("No point is registered yet."))
    names = {
        State.COMPLETE: pgettext("day", "Complete"),
        State.PARTIAL: pgettext("day", "Partial"),
        State.MISSING: _("No readings"),
        State.ESTIMATED: pgettext("day", "Estimated, or from a monthly total"),
        State.OUTSIDE: pgettext("day", "Point not in service"),
        State.AHEAD: pgettext("day", "Not over yet"),
    }
    legend = [Key(name, f"picture-{state}", sign=SIGNS.get(state, "")) for state, name in names.items()]
    headers = [_("Point"), _("Complete days"), _("Partial days"), _("Days with no readings"), _("Estimated days")]
    counted = (State.COMPLETE, State.PARTIAL, State.MISSING, State.ESTIMATED)
    figures: list[list[Cell]] = [
        [row.point, *map(row.states.count, counted), duration(sum(row.missing)), duration(sum(row.estimated))]
        for row in rows
    ]
    return Picture(
        title=title,
        panels=[Panel(drawing(title, TOP + ROW * len(rows) + 8, _marks(month, rows, names, url)), legend)],
        figures=Report(_("Figures"), [*headers, _("No readings (h:mm)"), _("Estimated (h:mm)")], figures),
    )


def _marks(
    month: Month, rows: Sequence[PointDays], names: dict[State, str], url: Callable[[str], str]
) -> Iterator[str]:
    days = month.days()
    step = (WIDTH - NAMES_WIDTH - SUM_WIDTH) / len(days)
    yield text(12, TOP - 12, _("Point"), "picture-axis-name")
    yield text(WIDTH - 12, TOP - 28, _("No readings"), "picture-axis-name", "end")
    yield text(WIDTH - 12, TOP - 12, "(h:mm)", "picture-x", "end")
    for index, day in enumerate(days):
        x = NAMES_WIDTH + (index + 0.5) * step - 1
        yield text(x, TOP - 28, str(WEEKDAYS_ABBR[day.weekday()])[0].upper(), "picture-x", "middle")
        yield text(x, TOP - 12, str(day.day), "picture-strong" if day.weekday() < 5 else "picture-x", "middle")
    for number, row in enumerate(rows):
        top = TOP + number * ROW
        middle = top + ROW / 2 - 1
        name = text(12, middle, shortened(row.point, NAMES_WIDTH - 16), "picture-name")
        yield linked(url(row.point), name, tip=row.point)
        yield text(WIDTH - 12, middle, duration(sum(row.missing)), "picture-strong", "end")
        for index, (day, state) in enumerate(zip(days, row.states, strict=True)):
            lacks = ((_("No readings (h:mm)"), row.missing[index]), (_("Estimated (h:mm)"), row.estimated[index]))
            details = (f"{label}: {duration(minutes)}" for label, minutes in lacks if minutes)
            tip = "\n".join([f"{row.point}, {written(day)}", names[state], *details])
            x = NAMES_WIDTH + index * step
            yield tag("rect", f"picture-bar picture-{state}", tip=tip, x=x, y=top, width=step - 2, height=ROW - 2, rx=3)
            if state in SIGNS:
                yield text(x + step / 2 - 1, middle, SIGNS[state], "picture-sign", "middle")
