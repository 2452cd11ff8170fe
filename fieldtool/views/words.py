"""Figures, goals and chances in words."""

import math

from fieldtool.inseason.result import Estimate, HasLimits
from fieldtool.wording import range_words, whole

NO_ESTIMATE = "no estimate"


def bracketed_limits(found: HasLimits) -> str:
    """With a leading space; nothing for an exact count, or where there are no limits."""
    if whole(found.lower) == whole(found.upper):
        return ""
    return f" ({whole(found.lower)} to {whole(found.upper)})"


def with_limits(found: HasLimits) -> str:
    return f"{whole(found.estimate)}{bracketed_limits(found)}"


def goal_suffix(result: Estimate) -> str:
    if not result.goal:
        return ""
    return f"; goal {range_words(result.goal['lower'], result.goal.get('upper', math.inf))}"


def fish_and_goal(result: Estimate) -> str:
    """The headline of an estimate that is just a number of fish."""
    return NO_ESTIMATE if result.estimate is None else f"{with_limits(result)}{goal_suffix(result)}"


def chance(share: float) -> str:
    """No projection is certain, so none is shown as 0 or 100%."""
    if share < 0.01:
        return "under 1%"
    if share > 0.99:
        return "over 99%"
    return f"{share:.0%}"
