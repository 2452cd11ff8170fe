"""The size class or sex that a marked or examined fish belongs to."""

from collections.abc import Callable
from itertools import accumulate

from fieldtool.inseason.marks.cautions import FEW_RECAPTURES
from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.marks.fish import Fish, known_sex
from fieldtool.inseason.marks.selectivity import samples

LARGE, SMALLER = "large", "smaller"

Classifier = Callable[[Fish], str | None]


def classifier(experiment: Experiment, by: str) -> Classifier:
    """A species with no length for large fish is split where the marked and the recaptured differ most."""
    if by == "sex":
        return known_sex
    if large_from_mm := experiment.assumed["large_from_mm"]:
        return _large_from(large_from_mm)
    if (split := _widest_gap(experiment)) is None:
        return _as_logged
    shorter, longer = f"to {split:g} mm", f"over {split:g} mm"

    def side_of_split(fish: Fish) -> str | None:
        if not fish.length_mm:
            return None
        return longer if fish.length_mm > split else shorter

    return side_of_split


def _large_from(length_mm: float) -> Classifier:
    def size_of(fish: Fish) -> str | None:
        if not fish.length_mm:
            return _as_logged(fish)
        return LARGE if fish.length_mm >= length_mm else SMALLER

    return size_of


def _as_logged(fish: Fish) -> str | None:
    if not fish.size_class:
        return None
    return LARGE if fish.size_class == LARGE else SMALLER


def _widest_gap(experiment: Experiment) -> float | None:
    """The length at which the marked and the recaptured differ most, with enough recaptures on each side."""
    marked, _, recaptured = samples(experiment, lambda fish: fish.length_mm)
    lengths, all_marked, all_found = sorted(marked.keys() | recaptured.keys()), marked.total(), recaptured.total()
    marked_up_to = accumulate(marked[length] for length in lengths)
    found_up_to = accumulate(recaptured[length] for length in lengths)
    gaps = {
        length: abs(shorter / all_marked - found / all_found)
        for length, shorter, found in zip(lengths, marked_up_to, found_up_to, strict=True)
        if all_marked and FEW_RECAPTURES <= found <= all_found - FEW_RECAPTURES
    }
    return max(gaps, key=lambda length: gaps[length], default=None)
