"""A few seasons of every row of tests/benchmarks/mishaps.py: enough to notice a safeguard that has gone."""

from scipy.stats import binom

from fieldtool.simulate.mishaps.cases import CLEAN, MISHAPS
from tests.benchmarks.mishaps import MOST_FALSE_ALARMS, MOST_SILENT, SEED, SUBJECTS, answers

SEASONS_EACH, CLEAN_SEASONS = 4, 10


def beyond_chance(bad, among, allowed_share):
    """So few seasons cannot measure 5%. A part fails when that share would do as badly under 1 time in 500."""
    return binom.sf(len(bad) - 1, len(among), allowed_share) < 0.002


def listed(found):
    return "\n".join(map(str, found))


def test_few_answers_are_silently_wrong_and_few_clean_seasons_have_a_serious_notice():
    rows = []
    for at, mishap in enumerate(MISHAPS):
        # Each mishap has seasons of its own, or limits that miss by chance would do so in every row.
        first = at * CLEAN_SEASONS
        numbers = range(first, first + (CLEAN_SEASONS if mishap == CLEAN else SEASONS_EACH))
        rows += answers(list(SUBJECTS), [mishap], numbers, SEED)
    every = [answer for row in rows for answer in row]
    by_subject = [[answer for answer in every if answer.subject == subject] for subject in SUBJECTS]

    for part in (*rows, *by_subject):
        silent = [answer for answer in part if answer.is_silently_wrong]
        assert not beyond_chance(silent, part, MOST_SILENT), listed(silent)
        # Refusing is never wrong, and must not be the way to pass.
        clean = [answer for answer in part if answer.mishap == CLEAN]
        unusable = [answer for answer in clean if answer.is_serious or answer.is_refused]
        assert not beyond_chance(unusable, clean, MOST_FALSE_ALARMS), listed(unusable)

    silent = [answer for answer in every if answer.is_silently_wrong]
    assert len(silent) <= MOST_SILENT * len(every), listed(silent)
    alarms = [answer for answer in every if answer.is_false_alarm]
    assert len(alarms) <= MOST_FALSE_ALARMS * CLEAN_SEASONS * len(SUBJECTS), listed(alarms)
