"""Chapman's estimate for each size class or sex, and their sum."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from fieldtool import stats
from fieldtool.inseason.marks.cautions import FEW_RECAPTURES
from fieldtool.inseason.marks.classes import LARGE, SMALLER, Classifier, classifier
from fieldtool.inseason.marks.experiment import Counts, Experiment, Removal
from fieldtool.inseason.marks.fish import Fish, tally, total
from fieldtool.inseason.marks.petersen import chapman, chapman_step
from fieldtool.inseason.marks.results import CountedEstimate, StratifiedEstimate
from fieldtool.notices import note
from fieldtool.stats.limits import lognormal_figure
from fieldtool.wording import counted

METHOD = "Chapman's estimate for each class, added up"
UNCLASSED_FISH = "unclassed_fish"


class _Sample(NamedTuple):
    """Some fish, of which only the `classed` have a known class."""

    classed: Counter[str]
    size: int

    def in_class(self, name: str) -> int:
        """The others are shared out like those whose class is known."""
        if not self.classed:
            return 0
        return round(self.classed[name] * self.size / self.classed.total())

    def sharing_variance(self, name: str) -> float:
        """Relative to the square of the class's number."""
        if not self.classed[name]:
            return 0
        known = self.classed.total()
        return (1 / self.classed[name] - 1 / known) * (1 - known / self.size)


class _Stratum(NamedTuple):
    counts: Counts
    sharing_variance: float


def add_stratified(experiment: Experiment, result: StratifiedEstimate, by: str) -> None:
    result.by, result.large_from_mm = by, experiment.assumed["large_from_mm"]
    class_of = classifier(experiment, by)
    strata = _strata(experiment, class_of)
    figures = {name: _add_class(experiment, result, name, stratum) for name, stratum in strata.items()}
    if strata:
        _note_unclassed(experiment, result, class_of)
    if any(removal.size_class == "all" or by == "sex" for removal in experiment.removals):
        result.add(note("unclassed_catch", f"Catch with no {by} is shared among the classes as the marks are."))
    if not chapman(experiment.counts):
        return
    if failed := [name for name, figure in figures.items() if not figure]:
        text = f"No total: class {' and '.join(failed)} has no recaptures, or more than its marks."
        result.refuse(note("class_without_estimate", text))
    elif not figures:
        text = f"No estimate: it needs the {by} of some marked, some unmarked and some recaptured fish."
        result.refuse(note("no_classes", text))
    else:
        added = stats.figure_sum(figure for figure in figures.values() if figure)
        result.take(experiment.corrected(added, experiment.counts))
        result.explain(f"Sum: {added.estimate:,.0f}, SE {added.se:,.0f}", *experiment.correction_steps(added.estimate))


def _add_class(experiment: Experiment, result: StratifiedEstimate, name: str, stratum: _Stratum) -> stats.Figure | None:
    """Gives the class's figure before dropout and catch, which are applied to the sum."""
    counts = stratum.counts
    tallies = counts.marked, counts.examined, counts.recaptured
    if not (figure := chapman(counts)):
        result.by_class[name] = CountedEstimate(*tallies)
        return None
    if stratum.sharing_variance:
        figure = stats.figure_product(figure, lognormal_figure(1, math.sqrt(stratum.sharing_variance)))
    result.by_class[name] = CountedEstimate(*tallies, *experiment.corrected(figure, counts))
    result.explain(f"{name}: {chapman_step(counts, figure)}")
    if counts.recaptured < FEW_RECAPTURES:
        text = f"Only {counted(counts.recaptured, 'recapture')} in class {name}; it tends low."
        result.add(note("few_recaptures_in_class", text))
    return figure


def _strata(experiment: Experiment, class_of: Classifier) -> dict[str, _Stratum]:
    def class_as_marked(fish: Fish) -> str | None:
        """A fish measured again across the line keeps the class that it was marked in."""
        if fish.as_marked and (name := class_of(fish.as_marked)):
            return name
        return class_of(fish)

    marked = _sample(experiment.marked, class_of)
    unmarked = _sample([fish for fish in experiment.examined if not fish.recaptured], class_of)
    recaptured = _sample(experiment.recaptured, class_as_marked)
    samples = marked, unmarked, recaptured
    if any(sample.size and not sample.classed for sample in samples):
        return {}
    names = sorted({name for sample in samples for name in sample.classed})
    all_marks = sum(map(marked.in_class, names))
    strata = {}
    for name in names:
        marks, found = marked.in_class(name), recaptured.in_class(name)
        removed, taken = _removed(experiment.removals, name, marks / all_marks) if marks else (0, 0)
        counts = Counts(max(0, marks - removed), unmarked.in_class(name) + found, found, taken)
        strata[name] = _Stratum(counts, sum(sample.sharing_variance(name) for sample in samples))
    return strata


def _sample(fish: list[Fish], class_of: Classifier) -> _Sample:
    return _Sample(tally(fish, class_of), total(fish))


def _removed(removals: Iterable[Removal], name: str, share_of_marks: float) -> tuple[int, int]:
    """A class's marks caught on the way, and all its fish caught above the marking site."""
    marks = upriver = 0
    for removal in removals:
        if removal.size_class == "all" or name not in (LARGE, SMALLER):
            marks += round(share_of_marks * removal.marks)
            upriver += round(share_of_marks * removal.upriver)
        elif (removal.size_class == LARGE) == (name == LARGE):
            marks += removal.marks
            upriver += removal.upriver
    return marks, upriver


def _note_unclassed(experiment: Experiment, result: StratifiedEstimate, class_of: Classifier) -> None:
    marked = total(fish for fish in experiment.marked if not class_of(fish))
    examined = total(fish for fish in experiment.examined if not class_of(fish))
    if marked or examined:
        text = (
            f"{marked:,} marked and {examined:,} examined fish have no {result.by}, and are shared among the classes "
            "like those that do."
        )
        result.add(note(UNCLASSED_FISH, text))
