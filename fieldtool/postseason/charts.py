"""Each step's plots."""

import math
from collections.abc import Callable, Sequence

from fieldtool.forms.spec import Values
from fieldtool.postseason.results import Result
from fieldtool.postseason.steps.spawner_recruit import YIELD_FRACTIONS
from fieldtool.stats.beverton_holt import BevertonHolt
from fieldtool.stats.limits import lognormal_figure
from fieldtool.views.parts import Band, Chart, Point, Trace

_CURVE_POINTS = 60


def charts_of(result: Result) -> list[Chart]:
    return _CHARTS[result.name](result)


def _points(rows: Sequence[Values], x: str, y: str) -> list[Point]:
    return [(row[x], row[y]) for row in rows if row.get(y) is not None]


def _by_year(title: str, rows: Sequence[Values], name: str, x: str = "year") -> Chart:
    """With 95% limits from the fullest SE, and imputed figures marked."""
    rows = [row for row in rows if row[name] is not None]
    errors = [(row, se) for row in rows if (se := row.get(f"{name}_se_full", row[f"{name}_se"])) is not None]
    limits = [(row[x], lognormal_figure(row[name], se)) for row, se in errors]
    imputed = [row for row in rows if row.get("imputed") or row.get("status") == "imputed"]
    traces = [
        Trace("estimate", "points", _points([row for row in rows if row not in imputed], x, name)),
        Trace("partly imputed", "left_out", _points(imputed, x, name)),
    ]
    band = Band("95% limits", [(year, own.lower) for year, own in limits], [(year, own.upper) for year, own in limits])
    return Chart(title, traces, band, x_label=x.replace("_", " ").capitalize())


def _profile(result: Result) -> Chart:
    rows = result.tables.get("yield_profile", [])
    traces = [
        Trace(f"{percent}% of MSY", "main" if percent == 90 else "reference", _points(rows, "spawners", f"p_{percent}"))
        for percent in YIELD_FRACTIONS
    ]
    return Chart("Chance of near-greatest yield", traces, y_range=(0, 1.02), x_label="Spawners")


def _goal(result: Result) -> list[Chart]:
    if not (rows := result.tables.get("fit")):
        return []
    found, top = result.figures, 1.1 * max(row["spawners"] for row in rows)
    spawners = [top * step / _CURVE_POINTS for step in range(_CURVE_POINTS + 1)]
    traces = [
        Trace("broods", "points", _points(rows, "spawners", "recruits")),
        Trace("Ricker", "main", [(s, s * math.exp(found["ln_alpha"] - found["beta"] * s)) for s in spawners]),
        Trace(
            "replacement",
            "reference",
            [(s, s * (1 + found["young_per_spawner"]) / found.get("return_rate", 1)) for s in (0, top)],
        ),
    ]
    if found["beverton_holt_alpha"]:
        holt = BevertonHolt(found["beverton_holt_alpha"], found["beverton_holt_capacity"], 0)
        traces.append(Trace("Beverton-Holt", "reference", [(s, holt.recruits(s)) for s in spawners]))
    if found["s_msy"] and found["s_msy"] < top:
        traces.append(
            Trace("S_MSY", "reference", [(found["s_msy"], fish) for fish in (0, max(row["recruits"] for row in rows))])
        )
    residuals = [Trace("", "bars", _points(rows, "brood_year", "residual"))]
    return [
        Chart("Recruits against spawners", traces, x_label="Spawners"),
        Chart("Residuals of ln(R/S)", residuals, y_range=(None, None), x_label="Brood year"),
        _profile(result),
    ]


def _state_space(result: Result) -> list[Chart]:
    def states(name: str, x_label: str) -> Chart:
        low, middle, high = (_points(result.tables[name], "year", part) for part in ("p05", "median", "p95"))
        return Chart(
            name.capitalize(), [Trace("median", "main", middle)], Band("90% interval", low, high), x_label=x_label
        )

    return [_profile(result), states("spawners", "Year"), states("recruits", "Brood year")]


def _forecast(result: Result) -> list[Chart]:
    charts, year = [], result.figures["year"]
    for row in result.tables["forecast"]:
        trials = [trial for trial in result.tables["backtest"] if trial["measure"] == row["measure"]]
        traces = [
            Trace("run", "main", _points(trials, "year", "run")),
            Trace("forecast", "points", [*_points(trials, "year", "forecast"), (year, row["fish"])]),
        ]
        band = Band("95% limits", [(year, row["lower"])], [(year, row["upper"])])
        charts.append(Chart(f"Backtest of the {row['measure']}", traces, band, x_label="Year"))
    return charts


_CHARTS: dict[str, Callable[[Result], list[Chart]]] = {
    "escapement": lambda result: [_by_year("Spawners", result.tables["spawners"], "spawners")],
    "juveniles": lambda result: [_by_year("Smolts", result.tables["smolts"], "smolts", "brood_year")],
    "harvest": lambda result: [_by_year("Harvest, as far as it is known", result.tables["harvest_by_year"], "harvest")],
    "broods": lambda result: [
        _by_year(name.replace("_", " ").capitalize(), result.tables["broods"], name, "brood_year")
        for name in ("recruits", "exploitation", "marine_survival")
    ],
    "goal": _goal,
    "state-space": _state_space,
    "forecast": _forecast,
}
