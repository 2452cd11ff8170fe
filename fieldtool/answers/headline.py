"""An estimate in one line."""

from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import View
from fieldtool.wording import species_name

_LOG_TITLES = {
    **{"weir": "Weir count", "fish_wheel": "Fish wheel", "fyke": "Fyke catch", "marking": "Marking catch"},
    **{"gillnet": "Gillnet", "minnow_trap": "Minnow traps", "sample": "Fish sample"},
}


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
