"""Chapman's estimate for each size class or sex, and their sum."""

from collections import Counter
from collections.abc import Callable
from itertools import accumulate

from fieldtool import stats
from fieldtool.inseason.marks.cautions import FEW_RECAPTURES
from fieldtool.inseason.marks.events import Fish, total
from fieldtool.inseason.marks.experiment import Counts, Experiment
from fieldtool.inseason.marks.petersen import chapman, chapman_step
from fieldtool.inseason.marks.selectivity import known_sex, samples, tally
from fieldtool.inseason.result import Estimate, as_limits
from fieldtool.stats.limits import lognormal_figure
from fieldtool.wording import counted

METHOD = "Chapman's estimate for each class, added up"
LARGE, SMALLER = "large", "smaller"

Classifier = Callable[[Fish], str | None]


def size_classes(large_from_mm: float) -> Classifier:
    def size_of(fish: Fish) -> str | None:
        if fish.length_mm:
            return LARGE if fish.length_mm >= large_from_mm else SMALLER
        return fish.size_class and (LARGE if fish.size_class == LARGE else SMALLER)

    return size_of


def classes(experiment: Experiment, by: str) -> Classifier:
    if by == "sex":
        return known_sex
    if large_from_mm := experiment.assumed["large_from_mm"]:
        return size_classes(large_from_mm)
    if (split := _widest_gap(experiment)) is None:
        return lambda fish: fish.size_class and (LARGE if fish.size_class == LARGE else SMALLER)
    names = f"to {split:g} mm", f"over {split:g} mm"
    return lambda fish: names[fish.length_mm > split] if fish.length_mm else None


def add_stratified(experiment: Experiment, result: Estimate, by: str) -> None:
    by_class = _counts(experiment, classes(experiment, by))
    figures = {name: _figure(*found) for name, found in by_class.items()}
    result.details |= {"by": by, "large_from_mm": experiment.assumed["large_from_mm"], "by_class": {}}
    for name, (counts, _) in by_class.items():
        figure = figures[name]
        tallies = {"marked": counts.marked, "examined": counts.examined, "recaptured": counts.recaptured}
        result.details["by_class"][name] = tallies | as_limits(figure and experiment.corrected(figure, counts))
        if figure:
            result.explain(f"{name}: {chapman_step(counts, figure)}")
        if figure and counts.recaptured < FEW_RECAPTURES:
            result.warnings.append(f"Only {counted(counts.recaptured, 'recapture')} in class {name}; it tends low.")
    result.warnings += unclassed_fish(experiment, by) if by_class else []
    if any(removal.size_class == "all" or by == "sex" for removal in experiment.removals):
        result.warnings.append(f"Catch with no {by} is shared among the classes as the marks are.")
    if not chapman(experiment.counts):
        return
    if failed := [name for name, figure in figures.items() if not figure]:
        result.refuse(f"No total: class {' and '.join(failed)} has no recaptures, or more than its marks.")
    elif not figures:
        result.refuse(f"No estimate: it needs the {by} of some marked, some unmarked and some recaptured fish.")
    else:
        added = stats.figure_sum(figure for figure in figures.values() if figure)
        result.take(experiment.corrected(added, experiment.counts))
        result.explain(f"Sum: {added.estimate:,.0f}, SE {added.se:,.0f}", *experiment.correction_steps(added.estimate))


def _counts(experiment: Experiment, class_of: Classifier) -> dict[str, tuple[Counts, float]]:
    """Each class's counts, and the relative variance that sharing out fish of no known class adds to its estimate.

    A recapture keeps the class that it was marked in.
    """

    def as_marked(fish: Fish) -> str | None:
        return (fish.as_marked and class_of(fish.as_marked)) or class_of(fish)

    unmarked_fish = [fish for fish in experiment.examined if not fish.recaptured]
    groups = [(experiment.marked, class_of), (unmarked_fish, class_of), (experiment.recaptured, as_marked)]
    known = [(tally(fish, key), total(fish)) for fish, key in groups]
    if any(everyone and not classed for classed, everyone in known):
        return {}
    marked, unmarked, recaptured = (
        Counter({name: round(fish * everyone / classed.total()) for name, fish in classed.items()})
        for classed, everyone in known
    )

    def doubt(name: str) -> float:
        return sum(
            (1 / classed[name] - 1 / classed.total()) * (1 - classed.total() / everyone)
            for classed, everyone in known
            if classed[name]
        )

    removed, taken = Counter[str](), Counter[str]()
    for name in marked:
        for removal in experiment.removals:
            if removal.size_class == "all" or name not in (LARGE, SMALLER):
                share = marked[name] / marked.total()
            else:
                share = (removal.size_class == LARGE) == (name == LARGE)
            removed[name] += round(share * removal.marks)
            taken[name] += round(share * removal.upriver)
    return {
        name: (
            Counts(
                max(0, marked[name] - removed[name]), unmarked[name] + recaptured[name], recaptured[name], taken[name]
            ),
            doubt(name),
        )
        for name in sorted(marked.keys() | unmarked.keys() | recaptured.keys())
    }


def _figure(counts: Counts, added_variance: float) -> stats.Figure | None:
    figure = chapman(counts)
    return (
        stats.figure_product(figure, lognormal_figure(1, added_variance**0.5)) if figure and added_variance else figure
    )


def _widest_gap(experiment: Experiment) -> float | None:
    """The length at which the marked and the recaptured differ most, with enough recaptures on each side."""
    marked, _, recaptured = samples(experiment, lambda fish: fish.length_mm)
    lengths, all_marked, all_found = sorted(marked.keys() | recaptured.keys()), marked.total(), recaptured.total()
    running = zip(
        lengths, *(accumulate([sample[at] for at in lengths]) for sample in (marked, recaptured)), strict=True
    )
    gaps = {
        length: abs(shorter / all_marked - found / all_found)
        for length, shorter, found in running
        if all_marked and FEW_RECAPTURES <= found <= all_found - FEW_RECAPTURES
    }
    return max(gaps, key=lambda length: gaps[length], default=None)


def unclassed_fish(experiment: Experiment, by: str) -> list[str]:
    class_of = classes(experiment, by)
    marked, examined = (
        total([f for f in fish if not class_of(f)]) for fish in (experiment.marked, experiment.examined)
    )
    warning = (
        f"{marked:,} marked and {examined:,} examined fish have no {by}, and are shared among the classes like those "
        "that do."
    )
    return [warning] if marked or examined else []
