"""The day being worked on. The clock only suggests it."""

import datetime as dt
from contextlib import suppress

from fieldtool import clock
from fieldtool.checks.clocks import clock_behind
from fieldtool.errors import SeasonFileError
from fieldtool.store import queries
from fieldtool.store.season import Season

EVENING = dt.time(17)


class FieldDay:
    def __init__(self, season: Season) -> None:
        self._season = season
        self._fallback = dt.date.fromisoformat(queries.last_logged_day(season))
        self._found_behind: tuple[dt.datetime, str] | None = None
        self.day = self.today

    @property
    def today(self) -> dt.date:
        """The clock's day where that can be believed, and otherwise the last day logged."""
        return self._fallback if self._simulated or self.doubt else clock.now().date()

    @property
    def doubt(self) -> str | None:
        if self._simulated:
            return None
        settings, now = self._season.settings, clock.now()
        if not settings.first_date <= now.date() <= settings.last_date:
            return f"The clock says {now.date()}, outside this season. Check the date on each form."
        # The next save carries the wrong time too, and would hide the fault; so it is held until the clock passes it.
        with suppress(SeasonFileError):
            if behind := clock_behind(self._season):
                self._found_behind = (dt.datetime.fromisoformat(next(self._season.log.own_actions()).at), behind)
        if self._found_behind and now < self._found_behind[0]:
            return f"{self._found_behind[1]} Set it, and check the date on each form."
        return None

    def is_still_early(self, date: str) -> bool:
        """Whether that day's evening has yet to come, as far as the clock can be believed."""
        return date == self.today.isoformat() and not self.doubt and clock.now().time() < EVENING

    def label(self, day: dt.date) -> str:
        ago = (self.today - day).days
        relative = {0: "today", 1: "YESTERDAY", -1: "TOMORROW"}.get(ago, f"{ago} DAYS AGO" if ago > 0 else "FUTURE")
        return f"{day:%a} {day.day} {day:%b %Y}" + ("" if self.doubt else f" ({relative})")

    def within_season(self, day: dt.date) -> dt.date:
        settings = self._season.settings
        return min(max(day, settings.first_date), settings.last_date)

    @property
    def _simulated(self) -> bool:
        return bool(self._season.settings.get("simulated"))
