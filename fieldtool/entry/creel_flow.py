"""A creel period's forms in the order of the work: boat count, interviews, then each boat's fish."""

from typing import NamedTuple

from fieldtool.forms.spec import Form, Values
from fieldtool.store.season import Season

MOST_FISH_A_BOAT = 30


class Step(NamedTuple):
    form: str
    queue: list[Values]  # what is known of each record to be typed
    open_ended: bool  # stays on the form once the queue is done


def step_after(season: Season, form: Form, saved: list[Values]) -> Step | None:
    if form.name not in ("creel_count", "creel_interview"):
        return None
    period = {name: saved[0][name] for name in ("date", "site", "period")}
    if form.name == "creel_count":
        return Step("creel_interview", [period], open_ended=True) if saved[0]["boats"] else None
    fish = [
        period | {"boat": row["boat"], "species": row["species"], "stage": "adult", "gear": "hook and line"}
        for row in saved
        for _ in range(min(row.get("kept", 0), MOST_FISH_A_BOAT))
    ]
    return Step("sample", fish, open_ended=False) if fish and season.settings.get("creel_sampling") else None
