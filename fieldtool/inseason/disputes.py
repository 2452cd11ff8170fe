"""Warning an estimate of the unsettled conflicts that touch it."""

from collections.abc import Collection

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.conflicts import conflicts
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.wording import counted, listed, short_date


def conflict_warnings(
    season: Season, asked: Question, result: Estimate, forms: Collection[str], settings: tuple[str, ...]
) -> list[str]:
    """`settings` are the starts of the names of those that the estimate uses."""

    def is_used(version: Values) -> bool:
        in_time = version.get("date", "") <= (asked.as_of or "9")
        # Marks from every site count, whichever recovery site was chosen.
        here = (
            "marking" in forms
            or asked.site is None
            or fold_name(version.get("site", asked.site)) == fold_name(asked.site)
        )
        return in_time and here and (result.species is None or version.get("species") in (None, result.species))

    touching = [
        conflict
        for conflict in conflicts(season, (*forms, SETTINGS))
        if (conflict.record.startswith(settings) if conflict.form == SETTINGS else any(map(is_used, conflict.versions)))
    ]
    if not touching:
        return []
    places = (short_date(c.versions[0]["date"]) if "date" in c.versions[0] else c.record for c in touching)
    return [
        f"{counted(len(touching), 'conflict')} between laptops, not yet settled ({listed(dict.fromkeys(places), 3)}). "
        "A provisional value is used; settle it in the checks."
    ]
