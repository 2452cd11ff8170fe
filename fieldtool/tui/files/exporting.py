"""Choosing an export, and where it goes."""

from functools import partial
from pathlib import Path

from fieldtool.exchange.writing.formats import FORMATS
from fieldtool.store.places import removable_drives, typed_path
from fieldtool.tui import jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.definitions import DefinitionScreen
from fieldtool.tui.helper import Job
from fieldtool.tui.menu import Menu


def start_export(screen: FieldScreen) -> None:
    choices = [(own.title, own.purpose, partial(_begin, screen, name)) for name, own in FORMATS.items()]
    screen.app.push_screen(Menu("Export", "What should be written?", choices, stays=True))


def _begin(screen: FieldScreen, name: str) -> None:
    """An RMIS file first asks for what it lacks."""
    from fieldtool.exchange.writing.rmis import missing_details

    missing = missing_details([screen.season]) if name == "rmis" else {}
    if not missing:
        _ask_where(screen, name)
        return
    general = [own for own in screen.season.settings.defined("release") if not own.keys() & {"site", "tag_code"}]
    details = DefinitionScreen(
        "release", next(iter(general), {}), then=partial(screen.call_later, _ask_where, screen, name)
    )
    details.require(missing, "RMIS needs the lines marked below. They are kept for next time.")
    screen.app.push_screen(details)


def _ask_where(screen: FieldScreen, name: str) -> None:
    def write(place: str) -> None:
        screen.field_app.run_job(FORMATS[name].title, Job(jobs.export, name, folder / typed_path(place)))

    season_file = screen.season.path.resolve()
    folder: Path = next(iter(removable_drives()), season_file.parent)
    suggested = folder / f"{season_file.stem.replace(' ', '-')}{FORMATS[name].ending}"
    screen.ask(FORMATS[name].title, "Write it to:", write, str(suggested))
