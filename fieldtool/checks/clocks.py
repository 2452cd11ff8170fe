"""A clock that has gone back, and so may have misdated records."""

import datetime as dt
from collections.abc import Iterator
from itertools import pairwise

from fieldtool import clock
from fieldtool.checks.flag import Flag
from fieldtool.store.history import local_time
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS

# Setting a drifted clock right is no cause for alarm.
ALLOWANCE = dt.timedelta(minutes=10)


def clock_behind(season: Season) -> str | None:
    last = next(season.log.own_actions(), None)
    if last and clock.now() < dt.datetime.fromisoformat(last.at) - ALLOWANCE:
        return f"The clock says {clock.now():%Y-%m-%d %H:%M}, earlier than the last change ({local_time(last.at)})."
    return None


def clock_flags(season: Season) -> Iterator[Flag]:
    if problem := clock_behind(season):
        last = next(season.log.own_actions())
        problem += " Set the clock."
        yield Flag(f"f{last.id}.now", "clock_behind", "", None, [], problem, problem)
    for later, earlier in pairwise(season.log.own_actions()):
        if (
            later.at != earlier.at
            and dt.datetime.fromisoformat(later.at) < dt.datetime.fromisoformat(earlier.at) - ALLOWANCE
        ):
            saved = [change for change in season.log.of_action(later) if change.form != SETTINGS][:1]
            form = saved[0].form if saved else ""
            problem = (
                f"The clock went back from {local_time(earlier.at)} to {local_time(later.at)}. "
                "Check the dates of the records saved from then on."
            )
            records = [change.record for change in saved]
            yield Flag(f"f{later.id}", "clock_went_back", form, None, records, problem, f"{form or 'clock'}: {problem}")
