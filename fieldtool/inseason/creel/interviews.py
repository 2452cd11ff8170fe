"""What each interviewed boat adds to a creel estimate."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from statistics import fmean
from typing import NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.inseason.creel.results import CreelEstimate
from fieldtool.inseason.result import Question
from fieldtool.notices import Log, Remedy, note
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

EFFORTS = ("hours", "salmon_hours")
QUANTITIES = ("kept", "released", "caught", *EFFORTS)
BY_BOAT, BY_SIZE, BY_SAMPLE = ("charter", "private"), ("large", "small"), ("wild", "mature")
SUBSETS = (*BY_BOAT, *BY_SIZE, *BY_SAMPLE)


class PeriodKey(NamedTuple):
    date: str
    site: str
    period: str

    def __str__(self) -> str:
        return f"{short_date(self.date)} {self.site} {self.period}"


class _BoatKey(NamedTuple):
    period: PeriodKey
    boat: str


class _Assumed(Enum):
    CHARTER_BLANK = auto()
    HOURS_DIFFER = auto()
    SMALL_BLANK = auto()


_ASSUMED_WORDS = {
    _Assumed.CHARTER_BLANK: "with Charter blank, taken as private",
    _Assumed.HOURS_DIFFER: "with different hours on its rows; the most is used",
    _Assumed.SMALL_BLANK: "with its small fish blank, taken as none",
}


def period_key(row: Values) -> PeriodKey:
    return PeriodKey(row["date"], row["site"], fold_name(row["period"]))


def subset_problem(question: Question) -> str | None:
    chosen, words = set(question.subset), " and ".join(question.subset)
    by_size, by_sample = chosen.intersection(BY_SIZE), chosen.intersection(BY_SAMPLE)
    if chosen.issuperset(BY_BOAT) or chosen.issuperset(BY_SIZE) or (by_size and by_sample):
        return f"{words} cannot be chosen together. Leave one out."
    if (by_sample and question.quantity != "kept") or (by_size and question.quantity in EFFORTS):
        return f"{words} does not apply to {question.quantity}. Choose the quantity kept."
    return None


def boat_answers(
    season: Season, question: Question, result: CreelEstimate, *, blank_is_zero: bool = False
) -> dict[PeriodKey, list[float]] | None:
    """One value for each boat that gave one. A blank leaves the boat out, unless it is supposed to be a zero.

    None if a subset cannot be told, and the result then says why.
    """
    boats = _by_boat(season, "creel_interview", question, _interview_columns(question))
    values: dict[_BoatKey, float] = {}
    assumed: Counter[_Assumed] = Counter()
    blank = []
    for key, rows in boats.items():
        if blank_is_zero:
            for row in rows:
                row.update({column: row[column] or 0 for column in _answer_columns(question)})
        value = _value(question, rows, result.species, assumed)
        if value is None:
            blank.append(f"{short_date(rows[0]['date'])} {rows[0]['period']} boat {rows[0]['boat']}")
        else:
            values[key] = value
    result.observed = sum(values.values())
    result.boats_interviewed = len(boats)
    for kind, number in assumed.items():
        result.add(note(kind.name.lower(), f"{counted(number, 'boat')} {_ASSUMED_WORDS[kind]}."))
    result.boats_blank, result.has_zeros = len(blank), 0 in values.values()
    result.leave_out("Boats with no answer", blank)

    in_subset = _sampled_part(season, question, values, result) if _is_by(question, BY_SAMPLE) else values
    if in_subset is None:
        return None
    answers: dict[PeriodKey, list[float]] = defaultdict(list)
    for key, value in in_subset.items():
        answers[key.period].append(value)
    return answers


def _is_by(question: Question, subsets: Sequence[str]) -> bool:
    return any(name in subsets for name in question.subset)


def _by_boat(
    season: Season, form: str, question: Question, wanted: Sequence[str], species: str | None = None
) -> dict[_BoatKey, list[Values]]:
    columns = ("date", "site", "period", "boat", *wanted)
    boats = defaultdict(list)
    for values in season.select(form, *columns, site=question.site, species=species, through=question.as_of):
        row = dict(zip(columns, values, strict=True))
        if row["boat"] and row["period"]:
            boats[_BoatKey(period_key(row), fold_name(row["boat"]))].append(row)
    return boats


def _answer_columns(question: Question) -> list[str]:
    return ["kept", "released"] if question.quantity == "caught" else [question.quantity]


def _interview_columns(question: Question) -> list[str]:
    columns = ["species", "charter", *_answer_columns(question)]
    if _is_by(question, BY_SIZE):
        columns += [f"{column}_small" for column in _answer_columns(question)]
    return columns


def _value(question: Question, rows: list[Values], species: str | None, assumed: Counter[_Assumed]) -> float | None:
    if _is_by(question, BY_BOAT):
        if all(row["charter"] is None for row in rows):
            assumed[_Assumed.CHARTER_BLANK] += 1
        if any(row["charter"] for row in rows) != ("charter" in question.subset):
            return 0
    if question.quantity in EFFORTS:
        hours: set[float] = {row[question.quantity] for row in rows} - {None}
        if len(hours) > 1:
            assumed[_Assumed.HOURS_DIFFER] += 1
        return max(hours, default=None)
    for row in rows:
        if row["species"] and row["species"] == species:
            return _fish(question, row, assumed)
    return 0


def _fish(question: Question, row: Values, assumed: Counter[_Assumed]) -> int | None:
    columns = _answer_columns(question)
    if any(row[column] is None for column in columns):
        return None
    number: int = sum(row[column] for column in columns)
    if not _is_by(question, BY_SIZE):
        return number
    if any(row[column] and row[f"{column}_small"] is None for column in columns):
        assumed[_Assumed.SMALL_BLANK] += 1
    small: int = sum(row[f"{column}_small"] or 0 for column in columns)
    return small if "small" in question.subset else number - small


def _sampled_part(
    season: Season, question: Question, kept: dict[_BoatKey, float], result: CreelEstimate
) -> dict[_BoatKey, float] | None:
    """A fish not sampled counts as its stratum's sampled fish do. Dropping its boat would favour empty boats."""
    sampled = _by_boat(season, "sample", question, ("adipose_clipped", "maturity"), species=result.species)
    stratum_of = {period_key(row): fold_name(row["stratum"]) for row in season.rows("creel_count")}
    verdicts: dict[_BoatKey, list[bool]] = {}
    by_stratum: dict[str | None, list[bool]] = defaultdict(list)
    for key, number in kept.items():
        found = (_is_in(fish, question.subset) for fish in sampled.get(key, []))
        verdicts[key] = [verdict for verdict in found if verdict is not None][: int(number)]
        by_stratum[stratum_of.get(key.period)] += verdicts[key]
    everywhere = [verdict for found in by_stratum.values() for verdict in found]
    result.observed = sum(everywhere)
    if unknown := sum(kept.values()) - len(everywhere):
        if not everywhere:
            text = f"No estimate: no Fish sample record tells if a kept fish is {' and '.join(question.subset)}."
            result.refuse(note("no_sampled_fish", text, Remedy("Log each with its period and boat.", Log("sample"))))
            return None
        text = (
            f"{unknown:,.0f} kept fish were not sampled or not determined, and count as the {len(everywhere):,} "
            "that were. The limits leave out that doubt."
        )
        result.add(note("fish_not_sampled", text))
    shares = {stratum: fmean(found or everywhere or [0]) for stratum, found in by_stratum.items()}
    return {
        key: sum(found) + (kept[key] - len(found)) * shares[stratum_of.get(key.period)]
        for key, found in verdicts.items()
    }


def _is_in(fish: Values, subset: Sequence[str]) -> bool | None:
    """Wild means that the adipose fin is there. None if the record cannot tell."""
    tests = {
        "wild": None if fish["adipose_clipped"] is None else not fish["adipose_clipped"],
        "mature": {"mature": True, "immature": False}.get(fish["maturity"]),
    }
    verdicts = [verdict for name, verdict in tests.items() if name in subset]
    if False in verdicts:
        return False
    return None if None in verdicts else True
