"""An estimate in one line."""

from dataclasses import replace

from fieldtool.answers.asking import answer
from fieldtool.answers.questions import fed_by, questions
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.season import Season
from fieldtool.views.parts import View
from fieldtool.views.words import chance
from fieldtool.wording import species_name, whole

_LOG_TITLES = {
    **{"weir": "Weir count", "fish_wheel": "Fish wheel", "fyke": "Fyke catch", "marking": "Marking catch"},
    **{"gillnet": "Gillnet", "minnow_trap": "Minnow traps", "sample": "Fish sample"},
}
_PROJECTED_FROM = {"weir": "Weir", "marking": "Marks", "fish_wheel": "Wheel", "fyke": "Fyke"}
_HEADLINES = ("projection", "abundance", "weir", "timing", "spawners", "fry", "outmigration", "retention", "creel")


def question_label(asked: Question) -> str:
    log = "Mark-recapture" if asked.form == "marking" and asked.name != "timing" else _LOG_TITLES.get(asked.form or "")
    parts = [
        log,
        species_name(asked.species or ""),
        asked.stage,
        ESTIMATORS[asked.name].way(asked),
        asked.site or "all sites",
    ]
    return ", ".join(filter(None, parts))


def subject(result: Estimate, *, with_site: bool = True) -> str:
    title, log = ESTIMATORS[result.name].title, _LOG_TITLES.get(result.details.get("form") or "")
    if log and result.name in ("timing", "cpue"):
        title = log if result.name == "timing" else f"{log} rate"
    return ", ".join(filter(None, [title, species_name(result.species or ""), result.site if with_site else None]))


def figure(result: Estimate) -> str:
    return ESTIMATORS[result.name].headline(result)


def view(result: Estimate) -> View:
    return ESTIMATORS[result.name].view(result)


def explanation(result: Estimate) -> dict[str, list[str]]:
    """Lines under their headings."""
    explained = result.explanation
    return {
        "Formula": explained.formula or ["There is nothing to put in it yet."],
        "Left out": explained.left_out or ["No record."],
        "Source": [explained.source],
    }


def headline(result: Estimate) -> str:
    return f"{subject(result)}: {figure(result)}"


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
    return name.replace("Projection", f"{_PROJECTED_FROM[result.details['form']]} projection", 1)


def brief(result: Estimate) -> str:
    """A line has no room for both limits and a goal. A projection gives its chance instead."""
    chances = result.details.get("chances")
    shown = result if result.lower == result.upper else replace(result, goal=None)
    return figure(shown) + (f"; {chance(1 - chances['below'])} to meet goal" if chances else "")
