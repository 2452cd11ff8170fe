"""The goal and forecast, put into next season in the central store, from where the camps' sync takes them."""

import tempfile
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.forms.spec import Values
from fieldtool.postseason.chain import Reconstruction
from fieldtool.postseason.steps.forecast import INRIVER_RUN
from fieldtool.store.configure import configure
from fieldtool.store.definitions import define
from fieldtool.store.season import Season
from fieldtool.wording import whole
from fieldtool_sync import targets

SENDER = "postseason"


def send_to_camps(reconstruction: Reconstruction, goal: tuple[int, int] | None = None, *, dry_run: bool = False) -> str:
    """Define the goal and the inriver forecast in the forecast's year. `goal` replaces the fitted range."""
    settings = reconstruction.stock.settings
    if not (settings["store"] and settings["species"]):
        raise FieldtoolError("To send to the camps, stock.toml needs its store and species.")
    if goal is None and settings["adopted_lower"] is not None:
        goal = settings["adopted_lower"], settings["adopted_upper"]
    definitions, year = _definitions(reconstruction, goal), reconstruction["forecast"].figures["year"]
    if not (definitions and year):
        raise FieldtoolError("There is neither a goal nor a forecast to send. The steps' notices say why.")
    if year < (last := reconstruction.stock.last_season or year):
        raise FieldtoolError(
            f"Nothing was sent: the escapement stops at {year - 1}, but the store has seasons to {last}. "
            "The reconstruction's notices say why those are not used."
        )
    subject = {"species": settings["species"], "size_class": settings["spawners"]}
    with (
        tempfile.TemporaryDirectory() as folder,
        Season.create(Path(folder, "next.db"), project=settings["project"], year=year) as season,
        targets.open_target(settings["store"]) as store,
    ):
        configure(season, {"laptop": SENDER})
        targets.sync(season, store)
        said = [_said(kind, values, season, subject) for kind, values in definitions.items()]
        for kind, values in definitions.items():
            define(season, kind, subject | values)
        if reconstruction.stock.simulated:
            configure(season, {"simulated": True})
        if not dry_run:
            targets.sync(season, store)
    outcome = "Would be sent" if dry_run else "Sent"
    return "\n".join(
        [
            f"{outcome} to {settings['project']} {year}. Each camp gets these by syncing that season:",
            *said,
        ]
    )


def _definitions(reconstruction: Reconstruction, goal: tuple[int, int] | None) -> dict[str, Values]:
    fitted, definitions = reconstruction["goal"].figures, {}
    ends = goal or [int(float(f"{fitted[end]:.2g}")) for end in ("goal_lower", "goal_upper") if fitted[end]]
    if ends:
        definitions["goal"] = {"measure": "escapement", "lower": ends[0], "upper": ends[1]}
    for row in reconstruction["forecast"].tables["forecast"]:
        if row["measure"] == INRIVER_RUN:
            cv_pct = min(300, max(1, round(100 * row["se"] / row["fish"])))
            definitions["forecast"] = {"measure": row["measure"], "fish": max(1, round(row["fish"])), "cv_pct": cv_pct}
    return definitions


def _said(kind: str, values: Values, season: Season, subject: Values) -> str:
    def words(own: Values) -> str:
        return (
            f"{whole(own['lower'])} to {whole(own.get('upper'))}"
            if kind == "goal"
            else f"{whole(own['fish'])}, CV {own['cv_pct']}%"
        )

    alike = [
        own
        for own in season.settings.defined(kind)
        if all(own[n] == v for n, v in (subject | {"measure": values["measure"]}).items())
    ]
    others = [
        f" The camp's own for {own['site']}, {words(own)}, still holds there."
        if "site" in own
        else f" It replaces {words(own)}."
        for own in alike
        if words(own) != words(values)
    ]
    return f"  {values['measure']} {kind}: {words(values)}.{''.join(others)}"
