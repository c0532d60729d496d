"""A date that cannot be true is refused, and one that is unlikely is a doubt, whichever way it came in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from django.db.models import Min
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.log.doubts import Written, current_scrutiny
from settlement.log.events import Event
from settlement.metering.models import MeterDay
from settlement.metering.stand_in_rows import MonthMetered
from settlement.protocol.in_force import today
from settlement.protocol.parameters import Parameter
from settlement.register.columns import Whole
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.refusal import Doubt, listing

DAYS_AHEAD = Parameter(
    "most_days_ahead", Whole(gettext_noop("how far ahead a date may be, for rehearsals (days)"), most=36_500), 365
)
DAYS_AHEAD_IN_BROWSER = 31
LONG_BEFORE = timedelta(days=365)
MOST_NAMED = 5


def too_far_ahead(snapshot: Snapshot, day: date) -> str | None:
    """The cause against a date, if there is one. A rehearsal that raises the limit raises the browser's too."""
    now, most = snapshot.keep("days ahead", lambda: (today(snapshot), DAYS_AHEAD.on(snapshot, today(snapshot))))
    if current_scrutiny().in_browser and most <= DAYS_AHEAD.default:
        most = min(most, DAYS_AHEAD_IN_BROWSER)
    if (day - now).days <= most:
        return None
    cause = _("%(day)s is more than %(most)d days ahead; check its year (a rehearsal can raise most_days_ahead)")
    return cause % {"day": written(day), "most": most}


def future_doubt(what: str, days: Sequence[date]) -> Doubt:
    return Doubt(_("%(what)s: %(days)s is in the future. Check the date.") % {"what": what, "days": _days(days)})


def implausible_dates(wrote: Written) -> Iterator[str]:
    dated = [(event, day) for event in wrote.events for day in event.dates if day not in wrote.inherited_days]
    if not dated:
        return
    after = Snapshot(wrote.last)
    now, first = today(after), _first_day(Snapshot(wrote.before)) or _first_day(after)
    ahead, early = defaultdict(list), defaultdict(list)
    for event, day in dated:
        if cause := day > now and too_far_ahead(after, day):
            yield f"{_named([event])}: {cause}."
        elif day > now:
            ahead[event.title].append((event, day))
        elif first and first - day > LONG_BEFORE and not event.may_be_old:
            early[event.title].append((event, day))
    for found in ahead.values():
        yield future_doubt(_named([event for event, _day in found]), [day for _event, day in found])
    text = _("%(what)s: %(days)s is over a year before the first readings, of %(first)s. Check the year.")
    for found in early.values():
        what, days = _named([event for event, _day in found]), _days([day for _event, day in found])
        yield Doubt(text % {"what": what, "days": days, "first": written(first)})


def _first_day(snapshot: Snapshot) -> date | None:
    read = MeterDay.objects.as_of(snapshot.position).filter(total_wh__gt=0).aggregate(day=Min("day"))["day"]
    totals = (Month(month).first_day for month in snapshot.subjects(MonthMetered.table))
    return min(filter(None, (read, *totals)), default=None)


def _named(events: Sequence[Event]) -> str:
    keys = [event.key for event in events if isinstance(event, Row)]
    return f"{_(events[0].title)} ({listing(keys, MOST_NAMED)})" if keys else _(events[0].title)


def _days(days: Sequence[date]) -> str:
    return listing(map(written, sorted(set(days))), MOST_NAMED)
