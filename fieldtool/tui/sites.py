"""Renaming a site, or merging two."""

from functools import partial

from fieldtool.forms.names import fold_name
from fieldtool.store.sites import site_names
from fieldtool.tui import jobs
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.dialogs import Message
from fieldtool.tui.helper import Job
from fieldtool.tui.menu import Choice, Menu
from fieldtool.wording import counted, printable


def start_renaming(screen: FieldScreen) -> None:
    screen.in_background("list of sites", jobs.records_by_site, partial(_pick, screen))


def _pick(screen: FieldScreen, records: dict[str, int]) -> None:
    if not screen.is_current:
        return
    if not records:
        screen.app.push_screen(Message("Rename a site", "This season has no sites yet."))
        return
    choices: list[Choice] = [
        (site, counted(number, "record"), partial(_ask_name, screen, site)) for site, number in records.items()
    ]
    screen.app.push_screen(Menu("Rename a site", "Which site has the wrong name?", choices))


def _ask_name(screen: FieldScreen, old: str) -> None:
    text = "Its right name. Another site's name merges it into that one:"
    screen.ask(f"Rename {old}", text, partial(_confirm, screen, old))


def _confirm(screen: FieldScreen, old: str, new: str) -> None:
    other = site_names(screen.season.settings).get(fold_name(new), old)
    question = f"Rename {old} to {printable(new)}?" if other == old else f"Merge {old} into {other}?"
    text = "This changes every log and setting, here and on the laptops that you sync with. Ctrl+Z on Home undoes it."
    screen.confirm(question, text, partial(screen.field_app.run_job, "Rename a site", Job(jobs.rename_site, old, new)))
