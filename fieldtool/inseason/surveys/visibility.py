"""Surveys made in poor visibility, and what they might have counted in clear water."""

from collections.abc import Callable
from dataclasses import replace

from fieldtool.inseason.severity import is_biased
from fieldtool.inseason.surveys.curve import Curve
from fieldtool.inseason.surveys.results import Survey, SurveyEstimate
from fieldtool.notices import Remedy, note, serious_if
from fieldtool.wording import listed, short_date, whole

# Of the fish that clear water would show, where the other surveys cannot tell. Our judgement.
SEEN_IN_POOR_VISIBILITY = 0.5
# A bell has three parameters, so it follows any three counts however far they err.
FEWEST_CLEAR_COUNTS = 4


def weigh_visibility(
    result: SurveyEstimate, measure: Callable[[list[Survey]], float], *, allowed_for: bool = False
) -> None:
    """The estimate is in proportion to `measure`. Water that is always poor is no doubt once `allowed_for`."""
    surveys = [survey for survey in result.series if survey.used]
    poor = [short_date(survey.date) for survey in surveys if survey.poor_visibility]
    if not poor:
        return
    text = f"Visibility was poor on {listed(poor, 3)}"
    other = result.estimate or 0
    if other and measure(surveys) and not (allowed_for and len(poor) == len(surveys)):
        other *= measure(_in_clear_water(surveys)) / measure(surveys)
    if whole(other) == whole(result.estimate or 0):
        result.add(note("poor_visibility", f"{text}; those counts may be low."))
        return
    text += f". In clear water, {whole(result.estimate)} might be {whole(other)}."
    result.add(serious_if(is_biased(result, other), "poor_visibility", text, Remedy("Take the estimate as a minimum.")))


def _in_clear_water(surveys: list[Survey]) -> list[Survey]:
    clear = [survey for survey in surveys if not survey.poor_visibility]
    bell = None
    if sum(survey.live > 0 for survey in clear) >= FEWEST_CLEAR_COUNTS:
        bell = Curve(clear, None).bell

    def raised(survey: Survey) -> Survey:
        if bell:
            return replace(survey, live=max(survey.live, bell.count_on(survey.day)))
        live = max(survey.live / SEEN_IN_POOR_VISIBILITY, _on_line(clear, survey.day))
        return replace(survey, live=live, dead=survey.dead / SEEN_IN_POOR_VISIBILITY)

    return [raised(survey) if survey.poor_visibility else survey for survey in surveys]


def _on_line(clear: list[Survey], day: int) -> float:
    """Between the nearest clear counts. After the last, that one stands if the counts were still rising."""
    before = next((survey for survey in reversed(clear) if survey.day < day), None)
    after = next((survey for survey in clear if survey.day > day), None)
    if before is None:
        return 0
    if after is None:
        return before.live if before.live == max(survey.live for survey in clear) else 0
    return before.live + (after.live - before.live) * (day - before.day) / (after.day - before.day)
