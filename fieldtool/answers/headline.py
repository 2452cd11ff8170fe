"""An estimate in one line."""

from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import View
from fieldtool.wording import species_name


def question_label(asked: Question, result: Estimate) -> str:
    """Tells a question from the others of its kind."""
    estimator = ESTIMATORS[asked.name]
    log = result.log_title if asked.form else ""
    if asked.form == "marking" and not estimator.title_by_log:
        log = "Mark-recapture"
    parts = [log, species_name(asked.species or ""), asked.stage, estimator.way(asked), asked.site or "all sites"]
    return ", ".join(filter(None, parts))


def method_title(result: Estimate) -> str:
    estimator, log = ESTIMATORS[result.name], result.log_title
    return estimator.title_by_log.format(log=log) if estimator.title_by_log and log else estimator.title


def subject(result: Estimate, *, with_site: bool = True) -> str:
    title = method_title(result)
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
