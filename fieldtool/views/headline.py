"""An estimate in one line."""

import math
from dataclasses import replace

from fieldtool.inseason.catalog import answer
from fieldtool.inseason.creel_answers import EFFORTS
from fieldtool.inseason.questions import fed_by, questions
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.season import Season
from fieldtool.views.parts import date, decimal, percent
from fieldtool.wording import counted, range_words, species_name, whole

TITLES = {
    **{"projection": "Projection", "backtest": "Backtest", "abundance": "Mark-recapture", "petersen": "Petersen"},
    **{"selectivity": "Tests", "stratified": "Stratified", "darroch": "Darroch", "weir": "Weir"},
    **{"timing": "Run timing", "cpue": "Catch rate", "fry": "Fry (AUC)", "outmigration": "Outmigration"},
    **{"retention": "Tag retention", "spawners": "Spawners (AUC)", "peak": "Peak count"},
    **{"foot_to_weir": "Foot to weir", "creel": "Creel", "schedule": "Schedule"},
    **{"composition": "Age and sex", "juveniles": "Juvenile size"},
}
_LOG_TITLES = {
    **{"weir": "Weir count", "fish_wheel": "Fish wheel", "fyke": "Fyke catch", "marking": "Marking catch"},
    **{"gillnet": "Gillnet", "minnow_trap": "Minnow traps", "sample": "Fish sample"},
}
_PROJECTED_FROM = {"weir": "Weir", "marking": "Marks", "fish_wheel": "Wheel", "fyke": "Fyke"}
_HEADLINES = ("projection", "abundance", "weir", "timing", "spawners", "fry", "outmigration", "retention", "creel")
_EFFORT_UNITS = {"hours": "angler-hours", "salmon_hours": "salmon-hours"}


def question_label(asked: Question) -> str:
    log = "Mark-recapture" if asked.form == "marking" and asked.name != "timing" else _LOG_TITLES.get(asked.form or "")
    ways = {
        "creel": " ".join([*asked.subset, _EFFORT_UNITS.get(asked.quantity, asked.quantity)]),
        "stratified": f"by {asked.by}",
        "spawners": asked.method,
    }
    parts = [log, species_name(asked.species or ""), asked.stage, ways.get(asked.name), asked.site or "all sites"]
    return ", ".join(filter(None, parts))


def subject(result: Estimate, *, with_site: bool = True) -> str:
    title, log = TITLES[result.name], _LOG_TITLES.get(result.details.get("form") or "")
    if log and result.name in ("timing", "cpue"):
        title = log if result.name == "timing" else f"{log} rate"
    return ", ".join(filter(None, [title, species_name(result.species or ""), result.site if with_site else None]))


def figure(result: Estimate) -> str:
    details = result.details
    if result.estimate is None:
        return _finding(result) or _without_estimate(result)
    number = whole(result.estimate)
    limits = "" if result.lower == result.upper else f" ({whole(result.lower)} to {whole(result.upper)})"
    provisional = ", provisional" if details.get("provisional") else ""
    match result.name:
        case "retention":
            pending = f", {details['pending_batches']} pending" if details["pending_batches"] else ""
            return f"{percent(result.estimate)}, {whole(details['valid_released'])} valid tags{pending}"
        case "fry":
            return f"{number} fry{limits}, {counted(details['nights_used'], 'night')}"
        case "timing" | "weir":
            return f"{number}{limits} through {date(details['through'])}{_goal(result)}"
        case "projection":
            kind = {"index": " caught", "inriver run": " inriver"}.get(details["measure"], "")
            return f"{number}{' large' * (details['size_class'] == 'large')}{kind}{limits}{_goal(result)}"
        case "spawners" if details["to_date"] and details["curve"] == "trapezoid":
            return f"{number}{limits} to date{_goal(result)}"
        case "creel":
            return f"{number} {_creel_unit(result)}{limits}"
        case "cpue":
            return f"{decimal(result.estimate, 2)} fish per {details['unit']}"
        case "juveniles":
            weight = f", {decimal(details['weight']['mean'])} g" if details["weight"]["mean"] else ""
            return f"{details['stage']} {decimal(result.estimate)} mm{weight}"
    return f"{number}{limits}{provisional}{_goal(result)}"


def headline(result: Estimate) -> str:
    return f"{subject(result)}: {figure(result)}"


def chance(share: float) -> str:
    """No projection is certain, so none is shown as 0 or 100%."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def entry_line(season: Season, form: str, species: str | None, site: str | None, tag_code: str | None) -> str:
    """For the foot of a form: the estimate that it feeds. The tagging log ends with its code's running total."""
    if not (asked := fed_by(season, form, species, site)):
        return ""
    result = answer(season, asked)
    warnings = f"  ! {len(result.warnings)} (F3)" if result.warnings else ""
    line = f"{subject(result, with_site=False)}: {figure(result)}{warnings}"
    if of_code := result.details.get("by_code", {}).get(tag_code):
        line += f"\nRunning total for code {tag_code}: {whole(of_code['valid_released'])} valid tags"
    return line


def headline_results(season: Season, as_of: str | None = None) -> list[Estimate]:
    """The main figure of each log, and the projections that can be made."""
    asked = [
        one
        for name in _HEADLINES
        for one in questions(season, name, as_of)
        if name != "timing" or one.form == "fish_wheel"
    ]
    results = (answer(season, replace(one, headline_only=True)) for one in asked)
    return list(filter(_is_headline, results))


def _is_headline(result: Estimate) -> bool:
    if result.name == "projection" and result.details["measure"] == "index" and not result.goal:
        return False
    return result.estimate is not None or result.name not in ("projection", "spawners")


def season_headlines(season: Season) -> str:
    if not (results := headline_results(season)):
        return "None yet. They appear as the logs are typed."
    names = [subject(result, with_site=False) for result in results]
    names = [subject(result) if names.count(name) > 1 else name for name, result in zip(names, results, strict=True)]
    names = [_with_source(name, result, results) for name, result in zip(names, results, strict=True)]
    width = max(map(len, names))
    return "\n".join(
        f"{f'!{len(result.warnings)}' if result.warnings else '':>2} {name:<{width}} {brief(result)}"
        for name, result in zip(names, results, strict=True)
    )


def _with_source(name: str, result: Estimate, shown: list[Estimate]) -> str:
    """Where one species is projected from two logs, each line says which."""
    projections = [own for own in shown if own.name == "projection" and own.species == result.species]
    if result.name != "projection" or len({own.details["form"] for own in projections}) < 2:
        return name
    return name.replace(TITLES["projection"], f"{_PROJECTED_FROM[result.details['form']]} projection", 1)


def brief(result: Estimate) -> str:
    """A line has no room for both limits and a goal. A projection gives its chance instead."""
    chances = result.details.get("chances")
    shown = result if result.lower == result.upper else replace(result, goal=None)
    return figure(shown) + (f"; {chance(1 - chances['below'])} to meet goal" if chances else "")


def mark_counts(result: Estimate) -> str:
    return ", ".join(f"{result.details[name]:,} {name}" for name in ("marked", "examined", "recaptured"))


def _goal(result: Estimate) -> str:
    return f"; goal {range_words(result.goal['lower'], result.goal.get('upper', math.inf))}" if result.goal else ""


def _creel_unit(result: Estimate) -> str:
    quantity = result.details["quantity"]
    return " ".join([*result.details["subset"], _EFFORT_UNITS[quantity] if quantity in EFFORTS else quantity])


def _finding(result: Estimate) -> str | None:
    """For the results that are not one number."""
    details = result.details
    if result.name == "selectivity" and details["recaptured"]:
        return ", ".join(
            f"{trait} Case {case}" if (case := details[f"{trait}_case"]) else f"{trait} not settled"
            for trait in ("length", "sex")
        )
    if result.name == "composition" and (classes := details["by_age"] or details["by_sex"]):
        commonest = sorted(classes, key=lambda name: -classes[name]["proportion"])[:4]
        return ", ".join(f"{name}: {percent(classes[name]['proportion'], 0)}" for name in sorted(commonest))
    if result.name == "backtest" and details["cases"]:
        return f"{decimal(details['ratio'], 2)} of the mean-share method's error"
    if result.name == "schedule" and details["periods"]:
        done = [period["done"] for period in details["periods"]]
        return f"{sum(done)} of {counted(len(done), 'period')} counted"
    return None


def _without_estimate(result: Estimate) -> str:
    details = result.details
    if details.get("marked") or details.get("examined"):
        return f"no estimate ({mark_counts(result)})"
    if details.get("counted") is not None:
        return f"no estimate ({whole(details['counted'])} counted)"
    if details.get("pending_batches"):
        return f"no estimate ({whole(details['pending_tagged'])} tagged fish pending)"
    if details.get("boats_interviewed"):
        boats = counted(details["boats_interviewed"], "boat")
        return f"no estimate ({whole(details['observed'])} {_creel_unit(result)} by {boats})"
    return "no estimate"
