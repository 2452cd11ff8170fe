"""The day being worked on. The clock only suggests it."""

import datetime as dt
from collections.abc import Callable

from fieldtool.store.season import Season

Clock = Callable[[], dt.datetime]


def system_clock() -> dt.datetime:
    return dt.datetime.now().astimezone()


class FieldDay:
    def __init__(self, season: Season, clock: Clock = system_clock) -> None:
        self._season, self._clock = season, clock
        settings = season.settings
        forms = [form for form in settings.catalog.forms.values() if not form.any_year]
        last_logged = max(filter(None, map(season.last_date, forms)), default=None)
        self._fallback = dt.date.fromisoformat(last_logged) if last_logged else settings.first_date
        self.day = self.today

    @property
    def today(self) -> dt.date:
        """The clock's day where that can be believed, and otherwise the last day logged."""
        return self._fallback if self._simulated or self.doubt else self._clock().date()

    @property
    def doubt(self) -> str | None:
        settings, day = self._season.settings, self._clock().date()
        if not self._simulated and not settings.first_date <= day <= settings.last_date:
            return f"The clock says {day}, outside this season. Check the date on each form."
        return None

    def label(self, day: dt.date) -> str:
        ago = (self.today - day).days
        relative = {0: "today", 1: "YESTERDAY", -1: "TOMORROW"}.get(
            ago, f"{ago} DAYS AGO" if ago > 0 else "IN THE FUTURE"
        )
        return f"{day:%a} {day.day} {day:%b %Y}" + ("" if self.doubt else f" ({relative})")

    def within_season(self, day: dt.date) -> dt.date:
        settings = self._season.settings
        return min(max(day, settings.first_date), settings.last_date)

    @property
    def _simulated(self) -> bool:
        return bool(self._season.settings.get("simulated"))
