"""Seasons to read, from a season file or a central store."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.notices import Remedy, Task
from fieldtool.store.season import Season
from fieldtool.wording import listed
from fieldtool_sync.central.database import is_store
from fieldtool_sync.central.editing import passing_copy
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.targets import is_server


@contextmanager
def seasons_at(address: str, project: str | None = None, years: Collection[int] = ()) -> Iterator[list[Season]]:
    """By project and year. A store's are passing copies, so that reading them holds up no camp's sync."""
    if is_server(address):
        raise SyncError(
            "A server cannot be read directly.",
            remedy=Remedy("Name its store, or fetch a season from it.", Task.JOIN_SEASON),
        )
    with ExitStack() as stack:
        if not is_store(address):
            season = stack.enter_context(Season.open(address))
            _chosen([(season.project, season.year)], project, years)
            yield [season]
            return
        with CentralStore(address, upgrade=False) as store:
            project = project and store.present_name(project)
            held = [(season["project"], season["year"]) for season in store.seasons()]
            seasons = [stack.enter_context(passing_copy(store, *season)) for season in _chosen(held, project, years)]
        yield seasons


def _chosen(held: list[tuple[str, int]], project: str | None, years: Collection[int]) -> list[tuple[str, int]]:
    chosen = [(p, y) for p, y in held if fold_name(project or p) == fold_name(p) and (not years or y in years)]
    if not chosen or set(years) - {year for _, year in chosen}:
        there = listed((f"{name} {year}" for name, year in held), 30) or "nothing yet"
        raise SyncError(f"There is no such season. Check the project and year against what is there: {there}.")
    return chosen
