"""The windows that end a tally shift and close a tallied day."""

from collections import Counter
from collections.abc import Callable

from textual.binding import Binding

from fieldtool.entry import closing
from fieldtool.entry.closing import WeirDay
from fieldtool.entry.prompts import Prompt
from fieldtool.entry.tally import Tally
from fieldtool.store.season import Season
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.dialogs import Dialog
from fieldtool.wording import short_date, species_name


class EndShift(Dialog[bool | None]):
    """Its answer is whether to close the day as well, or None to go on counting."""

    BINDINGS = [
        Binding("y,Y", "dismiss(False)", "Save"),
        Binding("f4", "dismiss(True)", "Save and close the day"),
        Binding("n,N,escape", "dismiss(None)", "Go on counting"),
    ]
    KEYS = " Y save, more to come   F4 save and close the day   N go on counting "


class CloseDay(Dialog[bool | None]):
    """Its answer is whether fish could get past uncounted, or None to leave the day open."""

    BINDINGS = [
        Binding("y,Y", "dismiss(False)", "Close"),
        Binding("p,P", "dismiss(True)", "Close as partial"),
        Binding("n,N,escape", "dismiss(None)", "Leave open"),
    ]
    KEYS = " Y yes, close it   P close as partial: fish got past   N leave it open "


def offer_to_close(
    screen: FieldScreen, day: WeirDay, then: Callable[[Prompt], object], unsaved: Tally | None = None
) -> None:
    """An unsaved shift is saved first, as an action of its own, so that undoing the closing keeps its fish."""
    season = screen.season

    def close(fish_got_past: bool) -> None:
        if unsaved:
            unsaved.finish()
        then(closing.close(season, day, fish_got_past=fish_got_past))

    def answered(fish_got_past: bool | None) -> None:
        if fish_got_past is not None:
            screen.call_later(screen.attempt, lambda: close(fish_got_past))

    fish = closing.fish_of(season, day)
    if unsaved:
        fish.update(unsaved.by_species)
    text = f"{_beside_last_day(season, day, fish)}\n \nIs this the whole day, with every shift in and no fish missed?"
    screen.app.push_screen(CloseDay(f"Close {short_date(day.date)} at {day.site}?", text), answered)


def _beside_last_day(season: Season, day: WeirDay, fish: Counter[str]) -> str:
    """So that a few fish are not taken for a whole day."""
    columns = {day: fish}
    if last := closing.last_whole_day(season, day):
        columns[last] = closing.fish_of(season, last)
    lines = [f"{'':<14}" + "".join(f"{short_date(shown.date):>10}" for shown in columns)]
    for species in dict.fromkeys(species for counts in columns.values() for species in counts):
        lines.append(f"{species_name(species):<14}" + "".join(f"{counts[species]:>10,}" for counts in columns.values()))
    if last and closing.are_far_fewer(season, fish.total(), columns[last].total()):
        lines.append(f"! Far fewer than on {short_date(last.date)}. Closing too soon lowers the estimates.")
    return "\n".join(lines)
