"""How often an estimate is silently wrong after a mishap: python -m tests.benchmarks.mishaps

An answer is wrong if it is more than 10% off the truth and the truth is outside its limits, or it has none. It is
silently wrong if it also has no serious notice. The exit is 1 if that is so of more than 5% of any row's answers, or if
more than 5% of an estimator's clean seasons have a serious notice.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fieldtool import Season, estimate
from fieldtool.simulate.mishaps.cases import CLEAN, MISHAPS, case, mishaps_of

TOLERANCE, MOST_SILENT, MOST_FALSE_ALARMS = 0.1, 0.05, 0.05
SEASONS_EACH, SEED = 100, 1


def to_date(trial, _):
    return trial.to_date


def whole_run(trial, _):
    return trial.total


def rate_at_full_effort(trial, clean):
    return trial.to_date / sum(record["hours"] for record in clean.written(clean.log))


def own_figure(result):
    return result["estimate"], result["lower"], result["upper"]


def valid_tags(result):
    """The number that goes out by radio. The share retained could hardly be 10% off."""
    return tuple(None if share is None else share * result["live_tagged"] for share in own_figure(result))


@dataclass(frozen=True)
class Subject:
    season: str
    name: str  # of the estimate
    truth: Callable = to_date  # given the trial, and the same season with no mishap
    figure: Callable = own_figure
    spared: tuple = ()


SUBJECTS = {
    "weir": Subject("weir", "weir"),
    "weir_with_history": Subject("weir_with_earlier_years", "weir"),
    "timing_weir": Subject("weir", "timing"),
    "timing_wheel": Subject("wheel", "timing"),
    # A rate is of the days from the first fished to the last, and claims nothing of the run outside them.
    "cpue": Subject("wheel", "cpue", rate_at_full_effort, spared=("late_start", "early_end")),
    "fry": Subject("fyke", "fry"),
    "outmigration": Subject("fyke_with_trials", "outmigration"),
    "projection_weir": Subject("weir_with_earlier_years", "projection", whole_run),
    "projection_wheel": Subject("wheel_with_earlier_years", "projection", whole_run),
    "petersen": Subject("mark_recapture", "petersen"),
    "abundance": Subject("mark_recapture", "abundance"),
    "spawners": Subject("surveys", "spawners"),
    "creel": Subject("creel", "creel"),
    "retention": Subject("tagging", "retention", figure=valid_tags),
}


@dataclass(frozen=True)
class Answer:
    subject: str
    mishap: str
    number: int
    story: str
    as_of: str
    truth: float
    estimate: float | None
    lower: float | None
    upper: float | None
    notices: list

    @property
    def is_refused(self):
        return self.estimate is None

    @property
    def is_serious(self):
        return any(notice["severity"] == "serious" for notice in self.notices)

    @property
    def is_wrong(self):
        if self.is_refused or abs(self.estimate - self.truth) <= TOLERANCE * self.truth:
            return False
        limit = self.upper if self.truth > self.estimate else self.lower
        return limit is None or abs(self.truth - self.estimate) > abs(limit - self.estimate)

    @property
    def is_silently_wrong(self):
        return self.is_wrong and not self.is_serious

    @property
    def is_false_alarm(self):
        return self.mishap == CLEAN and self.is_serious

    def __str__(self):
        given, lower, upper, truth = (
            "none" if value is None else f"{value:,.{0 if value >= 100 else 2}f}"
            for value in (self.estimate, self.lower, self.upper, self.truth)
        )
        lines = [
            f"{self.subject} {self.mishap} #{self.number} on {self.as_of}: {given} ({lower} to {upper}) for {truth}",
            self.story,
            *(f"{notice['severity']} {notice['code']}: {notice['text']}" for notice in self.notices),
        ]
        return "\n    ".join(lines)


def answers(subjects, mishaps, numbers, seed, keep_in=None):
    """Each row's answers, a season's rows at a time. Estimators of one season are asked of the same file."""
    for season in dict.fromkeys(SUBJECTS[name].season for name in subjects):
        own = [name for name in subjects if SUBJECTS[name].season == season]
        rows = {
            (name, mishap): []
            for name in own
            for mishap in mishaps_of(season)
            if mishap in mishaps and mishap not in SUBJECTS[name].spared
        }
        for mishap in dict.fromkeys(mishap for _, mishap in rows):
            asked = [name for name in own if (name, mishap) in rows]
            for number in numbers:
                for answer in _ask(season, mishap, seed, number, asked, keep_in):
                    rows[answer.subject, mishap].append(answer)
        yield from rows.values()


def _ask(kind, mishap, seed, number, subjects, keep_in):
    trial, clean, found = case(kind, mishap, seed, number), case(kind, CLEAN, seed, number), []
    as_of = trial.today.isoformat()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(keep_in or scratch, f"{kind}-{mishap}-{seed}-{number}.db")
        trial.write(path)
        with Season.open(path) as season:
            for name in subjects:
                subject = SUBJECTS[name]
                try:
                    result = estimate(season, subject.name, as_of=as_of).to_json()
                except Exception as error:
                    error.add_note(f"In {name} {mishap} #{number} of seed {seed}: {trial.story}")
                    raise
                about = (name, mishap, number, trial.story, as_of, subject.truth(trial, clean))
                found.append(Answer(*about, *subject.figure(result), result.get("notices", [])))
    return found


def share(row, test):
    return sum(getattr(answer, test) for answer in row) / len(row)


def fails(row):
    return share(row, "is_silently_wrong") > MOST_SILENT or share(row, "is_false_alarm") > MOST_FALSE_ALARMS


def _line(row):
    silent = share(row, "is_silently_wrong")
    error = math.sqrt(silent * (1 - silent) / len(row))
    others = "".join(f"{share(row, test):9.1%}" for test in ("is_wrong", "is_serious", "is_refused"))
    return f"{row[0].subject:<18}{row[0].mishap:<14}{silent:7.1%}{error:7.1%}{others}{'  OVER' if fails(row) else ''}"


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for flags, names in ((("-e", "--estimators"), SUBJECTS), (("-m", "--mishaps"), MISHAPS)):
        parser.add_argument(
            *flags, nargs="+", choices=names, default=list(names), metavar="NAME", help=", ".join(names)
        )
    parser.add_argument("-n", "--seasons", type=int, default=SEASONS_EACH, help="for each row (%(default)s)")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument(
        "--list", action="store_true", help="show the silently wrong, and the clean with a serious notice"
    )
    parser.add_argument("--case", type=int, metavar="NUMBER", help="show only this season, whatever its answer")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="keep the season files there; best with --case")
    arguments = parser.parse_args()
    if arguments.seasons < 1:
        parser.error("--seasons must be 1 or more")
    return arguments


def main():
    given = _arguments()
    numbers = range(given.seasons) if given.case is None else [given.case]
    print(f"{'Estimator':<18}{'Mishap':<14}{'Silent':>7}{'SE':>7}{'Wrong':>9}{'Serious':>9}{'Refused':>9}")
    rows = []
    for row in answers(list(dict.fromkeys(given.estimators)), given.mishaps, numbers, given.seed, given.write):
        rows.append(row)
        print(_line(row), flush=True)
        for answer in row:
            if given.case is not None or (given.list and (answer.is_silently_wrong or answer.is_false_alarm)):
                print(f"  {answer}")
    if not rows:
        sys.exit("None of those mishaps applies to those estimators.")
    by_chance = math.sqrt(MOST_SILENT * (1 - MOST_SILENT) / len(numbers))
    print(f"\n{sum(map(fails, rows))} of {len(rows)} rows are over 5%, with {len(numbers)} simulated seasons in each.")
    print(f"A true share of 5% has a standard error of {by_chance:.1%}. 95% limits miss by chance: see the clean rows.")
    return int(any(map(fails, rows)))


if __name__ == "__main__":
    sys.exit(main())
