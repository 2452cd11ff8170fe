"""The systematic sample: which fish to take, and how far the season has got."""

from fieldtool.entry.prompts import Prompt, caution, hint
from fieldtool.forms.spec import Form, Values
from fieldtool.store import queries
from fieldtool.store.season import Season

# In these logs each fish has its own record, and is sampled on it.
_FISH_BY_FISH = ("marking", "recovery")


def plan_for(season: Season, log: str, species: str | None) -> Values | None:
    plans = season.settings.defined("sampling")
    return next((plan for plan in plans if plan["log"] == log and plan["species"] == species), None)


def handled(season: Season, plan: Values, date: str | None = None) -> int:
    """Fish in the plan's log, in the season or on one day."""
    counts = "tagged" if plan["log"] == "tagging" else "count"
    return queries.count(season, season.form(plan["log"]), of=counts, species=plan["species"], date=date)


def next_is_sampled(season: Season, form: Form, species: str | None) -> bool | None:
    """None where no plan picks fish from this form."""
    plan = plan_for(season, form.name, species) if form.name in _FISH_BY_FISH else None
    return None if plan is None else (handled(season, plan) + 1) % plan["every"] == 0


def prompts(season: Season, form: Form, records: list[Values]) -> list[Prompt]:
    """A line for each plan that bears on the records on a form."""
    date = records[0].get("date")
    return [
        _prompt(season, plan, date)
        for plan in season.settings.defined("sampling")
        if any(_bears_on(plan, form, record) for record in records)
    ]


def at_the_weir(season: Season, plan: Values, so_far: int) -> Prompt | None:
    if (so_far + 1) % plan["every"]:
        return None
    return caution("sample_now", f"SAMPLE THE NEXT {plan['species'].upper()}; {progress(season, plan)}.")


def progress(season: Season, plan: Values) -> str:
    goal = f" of {plan['goal']:,}" if "goal" in plan else ""
    return f"{_sampled(season, plan):,}{goal} sampled this season"


def _bears_on(plan: Values, form: Form, record: Values) -> bool:
    if plan["species"] != record.get("species"):
        return False
    measured_here = form.name == "sample" and plan["log"] not in _FISH_BY_FISH and plan["stage"] == record.get("stage")
    return bool(measured_here or plan["log"] == form.name)


def _sampled(season: Season, plan: Values, date: str | None = None) -> int:
    if plan["log"] in _FISH_BY_FISH:
        return queries.count(season, season.form(plan["log"]), having="scale_card", species=plan["species"])
    chosen = {"species": plan["species"], "stage": plan["stage"], "selection": "random", "date": date}
    return queries.count(season, season.form("sample"), **chosen)


def _prompt(season: Season, plan: Values, date: str | None) -> Prompt:
    every, so_far = plan["every"], handled(season, plan)
    standing = f"(1 in {every}); {progress(season, plan)}."
    if plan["log"] not in _FISH_BY_FISH:
        due = so_far // every - (so_far - handled(season, plan, date)) // every
        sampled = _sampled(season, plan, date)
        return hint("samples_due", f"This day: {sampled} {plan['species']} sampled, {due} due {standing}")
    if wait := -(so_far + 1) % every:
        return hint("sample_later", f"Sample after {wait} more {standing}")
    return caution("sample_now", f"SAMPLE THIS FISH {standing}")
