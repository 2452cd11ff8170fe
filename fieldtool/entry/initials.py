"""Who is typing, remembered through a restart on the same day."""

from contextlib import suppress

from fieldtool import clock
from fieldtool.entry.desk import Desk
from fieldtool.errors import FieldtoolError
from fieldtool.store.season import Season

_KEPT_AS = "initials"


def name_typist(season: Season, desk: Desk, initials: str) -> None:
    season.name_author(initials)
    with suppress(FieldtoolError):
        desk.put(_KEPT_AS, {"initials": initials, "day": clock.now().date().isoformat()})


def recall_typist(season: Season, desk: Desk) -> None:
    if (kept := desk.get(_KEPT_AS)) and kept["day"] == clock.now().date().isoformat():
        season.name_author(kept["initials"])
