"""One site's records of a daily count, as what each piece of gear, or each shift, did on each day."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fieldtool.days.effort import nearby_level, usual_by_night, usual_level
from fieldtool.forms.daily_count import DailyCount
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values


@dataclass
class GearDay:
    fish: float | None  # None if it counted nothing
    listed: bool  # False if it lists only other species, and so caught none of this one
    shortfall: str | None  # why some fish may have passed it uncounted
    effort: dict[str, float] = field(default_factory=dict)  # by field, where given
    lost_effort: float = 0
    shares: dict[str, float] = field(default_factory=dict)  # each effort, over the usual

    @property
    def is_whole(self) -> bool:
        return self.fish is not None and self.shortfall is None


GearDays = dict[str, dict[dt.date, GearDay]]  # by the folded name of the shift or wheel


def gear_days(
    declared: DailyCount, rows: Iterable[Sequence[Any]], species: str | None, usual: Mapping[str, float]
) -> GearDays:
    """`rows` have the declaration's `columns`, for every species. `usual` is any effort that the leader has set."""
    records: dict[tuple[str, str], list[tuple[Values, int]]] = defaultdict(list)
    # A log of single fish has few kinds of row, and each kind is read once.
    for row, times in Counter(map(tuple, rows)).items():
        record = dict(zip(declared.columns, row, strict=True))
        if declared.includes(record):
            part = fold_name(record[declared.part]) if declared.part else ""
            records[part, str(record["date"])].append((record, times))
    gears: GearDays = defaultdict(dict)
    for (part, date), lines in sorted(records.items()):
        gears[part][dt.date.fromisoformat(date)] = _gear_day(declared, lines, species)
    for days in gears.values():
        for name in declared.effort:
            _add_shares(declared, days, name, usual.get(name))
    return dict(gears)


def _gear_day(declared: DailyCount, lines: list[tuple[Values, int]], species: str | None) -> GearDay:
    of_species = [(record, times) for record, times in lines if record["species"] == species]
    records = [record for record, _ in of_species or lines]
    counted = [record for record in records if declared.fish_in(record) is not None]
    fish = None
    if counted:
        fish = sum((declared.fish_in(record) or 0) * times for record, times in of_species)
    shortfall = next(filter(None, map(declared.shortfall_of, counted)), None)
    if counted and of_species and len(counted) < len(records):
        shortfall = shortfall or "partly counted"
    day = GearDay(fish, bool(of_species), shortfall)
    for name in declared.effort_fields:
        if given := [effort for record in records if (effort := declared.effort_in(record, name)) is not None]:
            day.effort[name] = max(given)
    if declared.lost_effort:
        day.lost_effort = max(record[declared.lost_effort] or 0 for record in records)
    return day


def _add_shares(declared: DailyCount, days: dict[dt.date, GearDay], name: str, set_by_leader: float | None) -> None:
    fished = {day: gear for day, gear in days.items() if gear.fish is not None and gear.effort.get(name)}
    planned = {day: gear.effort[name] for day, gear in fished.items() if gear.is_whole}
    if name == declared.effort[0]:
        planned = {day: effort + days[day].lost_effort for day, effort in planned.items()}
    if set_by_leader:
        usual = dict.fromkeys(fished, set_by_leader)
    elif not planned:
        return
    elif name == declared.follows_night:
        usual = usual_by_night(planned)
        usual |= {day: nearby_level(planned, day) for day in fished.keys() - planned.keys()}
    else:
        usual = dict.fromkeys(fished, usual_level(list(planned.values())))
    for day, gear in fished.items():
        gear.shares[name] = gear.effort[name] / usual[day]
