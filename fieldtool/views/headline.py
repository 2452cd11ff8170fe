"""An estimate in one line."""

import math
from dataclasses import replace

from fieldtool.inseason.catalog import all_questions, answer, fed_by
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.season import Season
from fieldtool.views.parts import date, fish, percent
from fieldtool.wording import counted, range_words, species_name

TITLES = {
    "retention": "Tag retention",
    "fry": "Fry (AUC)",
    "petersen": "Petersen",
    "timing": "Run timing",
    "creel": "Creel",
}
_COUNT_TITLES = {"weir": "Weir", "fish_wheel": "Fish wheel", "fyke": "Fyke catch", "marking": "Marking catch"}


def question_label(asked: Question) -> str:
    what = "angler-hours" if asked.quantity == "hours" else species_name(asked.species or "")
    return ", ".join(filter(None, [_COUNT_TITLES.get(asked.form or ""), what, asked.site or "all sites"]))


def subject(result: Estimate, *, with_site: bool = True) -> str:
    title = _COUNT_TITLES.get(result.details.get("form") or "", TITLES[result.name])
    return ", ".join(filter(None, [title, species_name(result.species or ""), result.site if with_site else None]))


def figure(result: Estimate) -> str:
    details = result.details
    if result.estimate is None:
        return _without_estimate(result)
    limits = "" if result.lower is None else f" ({fish(result.lower)} to {fish(result.upper)})"
    match result.name:
        case "retention":
            pending = f", {details['pending_batches']} pending" if details["pending_batches"] else ""
            return f"{percent(result.estimate)}, {fish(details['valid_released'])} valid tags{pending}"
        case "fry":
            return f"{fish(result.estimate)} fry from {counted(details['nights_used'], 'whole night')}"
        case "petersen":
            return f"{fish(result.estimate)}{limits}{', provisional' if details['provisional'] else ''}{_goal(result)}"
        case "timing":
            return f"{fish(result.estimate)} through {date(details['through'])}{_goal(result)}"
    return f"{fish(result.estimate)} {_creel_unit(result)}{limits}"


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
        line += f"\nRunning total for code {tag_code}: {fish(of_code['valid_released'])} valid tags"
    return line


def season_headlines(season: Season) -> str:
    # The fyke and marking logs already have a line each, for the estimates that they feed.
    asked = [question for question in all_questions(season) if question.form not in ("fyke", "marking")]
    results = [answer(season, replace(question, headline_only=True)) for question in asked]
    if not results:
        return "None yet. They appear as the logs are typed."
    names = [subject(result, with_site=False) for result in results]
    names = [subject(result) if names.count(name) > 1 else name for name, result in zip(names, results, strict=True)]
    width = max(map(len, names))
    return "\n".join(
        f" {name:<{width}}  {figure(result)}" + (f"  !{len(result.warnings)}" if result.warnings else "")
        for name, result in zip(names, results, strict=True)
    )


def _goal(result: Estimate) -> str:
    if not result.goal:
        return ""
    upper = result.goal.get("upper")
    return f"; goal {range_words(result.goal['lower'], math.inf if upper is None else upper)}"


def mark_counts(result: Estimate) -> str:
    return ", ".join(f"{result.details[name]:,} {name}" for name in ("marked", "examined", "recaptured"))


def _creel_unit(result: Estimate) -> str:
    return "angler-hours" if result.details["quantity"] == "hours" else str(result.details["quantity"])


def _without_estimate(result: Estimate) -> str:
    details = result.details
    if details.get("marked") or details.get("examined"):
        return f"no estimate ({mark_counts(result)})"
    if details.get("pending_batches"):
        return f"no estimate ({fish(details['pending_tagged'])} tagged fish pending)"
    if details.get("boats_interviewed"):
        boats = counted(details["boats_interviewed"], "boat")
        return f"no estimate ({fish(details['observed'])} {_creel_unit(result)} by {boats})"
    return "no estimate"
