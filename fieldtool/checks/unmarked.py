"""Recovery days whose unmarked fish were not logged, which makes the marked share too high and the estimate too low."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.spec import Form, Values
from fieldtool.wording import listed, short_date

# A site's marks on days with no other fish must be this many, and this many standard deviations more than chance gives.
FEWEST_MARKS, DEVIATIONS = 5, 4
# A day is suspect if it had less than this chance of being all marked.
BY_CHANCE = 0.25
# The marked share of a species that has no unmarked fish logged at all. Few experiments mark more.
SHARE_IF_UNKNOWN = 0.5


@dataclass
class _Day:
    marked: list[Values] = field(default_factory=list)
    unmarked: int | None = None  # a count of none is the crew's word that there were none

    @property
    def marks(self) -> int:
        return sum(row["count"] for row in self.marked)


def only_marked_fish(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    # Stream-life tags are looked for alone.
    other_tags = set(records.season.select("marking", "species", "tag", experiment="stream_life"))
    logs: dict[tuple[str, str], dict[str, _Day]] = defaultdict(lambda: defaultdict(_Day))
    for row in rows:
        if row["seen_before"] or (row["tag"] and (row["species"], row["tag"]) in other_tags):
            continue
        day = logs[row["species"], row["site"]][row["date"]]
        if row["tag"] or row["secondary_mark"]:
            day.marked.append(row)
        else:
            day.unmarked = (day.unmarked or 0) + row["count"]
    for (species, site), days in logs.items():
        if sum(day.marks for day in days.values() if day.unmarked is None) < FEWEST_MARKS:
            continue
        everywhere = [day for key, log in logs.items() if key[0] == species for day in log.values()]
        share = max(_marked_share(list(days.values())), _marked_share(everywhere))
        if suspect := _beyond_chance(days, share or SHARE_IF_UNKNOWN):
            found = [row for date in suspect for row in days[date].marked]
            problem = f"No unmarked fish are logged at {site} on {listed(map(short_date, suspect), 3)}."
            # The other days alone give the marked share that these would have had.
            yield flag("only_marked_fish", form, found, problem, suspect, if_wrong=without(form, found))


def _marked_share(days: list[_Day]) -> float:
    """On the days that have unmarked fish logged. Zero if there are none."""
    whole = [day for day in days if day.unmarked is not None]
    if not whole:
        return 0
    marks = sum(day.marks for day in whole)
    return (marks + 1) / (marks + sum(day.unmarked or 0 for day in whole) + 2)


def _beyond_chance(days: dict[str, _Day], share: float) -> list[str]:
    """A day of n fish has them all marked with the chance share^n."""
    sizes = [day.marks + (day.unmarked or 0) for day in days.values()]
    expected = sum(size * share**size for size in sizes)
    variance = sum(size**2 * share**size * (1 - share**size) for size in sizes)
    bare = {date: day.marks for date, day in days.items() if day.unmarked is None}
    if sum(bare.values()) < expected + max(FEWEST_MARKS, DEVIATIONS * math.sqrt(variance)):
        return []
    return sorted(date for date, marks in bare.items() if share**marks < BY_CHANCE)
