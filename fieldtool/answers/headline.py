"""An estimate in one line."""

from dataclasses import replace

from fieldtool.answers.asking import answer
from fieldtool.answers.questions import questions
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.season import Season
from fieldtool.views.parts import View
from fieldtool.wording import species_name

_LOG_TITLES = {
    **{"weir": "Weir count", "fish_wheel": "Fish wheel", "fyke": "Fyke catch", "marking": "Marking catch"},
    **{"gillnet": "Gillnet", "minnow_trap": "Minnow traps", "sample": "Fish sample"},
}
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


def title_of(result: Estimate) -> str:
    title, log = ESTIMATORS[result.name].title, _LOG_TITLES.get(result.details.get("form") or "")
    if log and result.name in ("timing", "cpue"):
        return log if result.name == "timing" else f"{log} rate"
    return title


def subject(result: Estimate, *, with_site: bool = True) -> str:
    title = title_of(result)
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
