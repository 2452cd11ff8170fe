"""A season's headline numbers, and how they stand against its goals."""

import math

from fieldtool.answers.headline import figure, headline_results, subject
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate
from fieldtool.store.season import Season
from fieldtool.views.parts import Table, View
from fieldtool.views.words import chance
from fieldtool.wording import range_words, species_name, whole


def against_goals(season: Season) -> tuple[str, list[str], View]:
    """A line for each goal, the warnings on the figures in those lines, and the table of headline numbers."""
    results, goals = headline_results(season), season.settings.defined("goal")
    measures = [next((result for result in results if _is_for(result, goal)), None) for goal in goals]
    lines = [_standing(goal, result) for goal, result in zip(goals, measures, strict=True)]
    warnings = [f"{subject(result)}: {warning}" for result in measures if result for warning in result.warnings]
    rows = [[subject(result), figure(result), str(len(result.warnings) or "")] for result in results]
    facts = [] if results else ["There are no estimates yet. They appear as the logs are typed."]
    table = Table("Headline numbers", ["Estimate", "Result", "Warnings"], rows)
    return "\n".join(lines) or "No goal has been set.", warnings, View(facts, [table])


def _is_for(result: Estimate, goal: Values) -> bool:
    return result.estimate is not None and all((result.goal or {}).get(part) == value for part, value in goal.items())


def _standing(goal: Values, result: Estimate | None) -> str:
    kind = "" if goal["size_class"] == "all" else goal["size_class"]
    name = " ".join(filter(None, [species_name(goal["species"]), kind, goal["measure"], "goal"]))
    name += f" at {goal['site']}" if "site" in goal else ""
    aim = f"{name}, {range_words(goal['lower'], goal.get('upper', math.inf))}"
    if not result:
        return f"{aim}: no estimate measures this yet."
    limits = "" if result.lower == result.upper else f" ({whole(result.lower)} to {whole(result.upper)})"
    if chances := result.details.get("chances"):
        odds = chance(1 - chances["below"])
        return f"{aim}: projected {whole(result.estimate)}{limits}. The chance of reaching it is {odds}."
    fish = result.estimate or 0
    place = "below" if fish < goal["lower"] else "above" if fish > goal.get("upper", math.inf) else "within"
    return f"{aim}: {whole(fish)}{limits} so far, {place} the goal, by {subject(result)}."
