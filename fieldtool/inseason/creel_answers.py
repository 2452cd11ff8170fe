"""What each interviewed boat adds to a creel estimate."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate, Question
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

EFFORTS = ("hours", "salmon_hours")
QUANTITIES = ("kept", "released", "caught", *EFFORTS)
BY_BOAT, BY_SIZE, BY_SAMPLE = ("charter", "private"), ("large", "small"), ("wild", "mature")
SUBSETS = (*BY_BOAT, *BY_SIZE, *BY_SAMPLE)

PeriodKey = tuple[str, str, str]
BoatKey = tuple[PeriodKey, str]


def period_key(row: Values) -> PeriodKey:
    return row["date"], row["site"], fold_name(row["period"])


def subset_problem(question: Question) -> str | None:
    chosen = set(question.subset)
    if chosen >= set(BY_BOAT) or chosen >= set(BY_SIZE) or (chosen & set(BY_SIZE) and chosen & set(BY_SAMPLE)):
        return f"{' and '.join(question.subset)} cannot be chosen together. Leave one out."
    if (chosen & set(BY_SAMPLE) and question.quantity != "kept") or (
        chosen & set(BY_SIZE) and question.quantity in EFFORTS
    ):
        return f"{' and '.join(question.subset)} does not apply to {question.quantity}. Choose --quantity kept."
    return None


def boat_answers(season: Season, question: Question, result: Estimate) -> dict[PeriodKey, list[float]] | None:
    """One value for each boat that gave one. A blank leaves the boat out; it is never a zero.

    None if a subset cannot be told, and the result then says why.
    """
    boats = _by_boat(season, "creel_interview", question, _interview_columns(question))
    values: dict[BoatKey, float] = {}
    notes: Counter[str] = Counter()
    blank = []
    for key, rows in boats.items():
        if (value := _value(question, rows, result.species, notes)) is None:
            blank.append(f"{short_date(rows[0]['date'])} {rows[0]['period']} boat {rows[0]['boat']}")
        else:
            values[key] = value
    result.details |= {"observed": sum(values.values()), "boats_interviewed": len(boats)}
    by_sample = set(question.subset) & set(BY_SAMPLE)
    in_subset = _sampled_part(season, question, values, result) if by_sample else values
    notes[f"with {question.quantity} blank, taken as not interviewed"] = len(blank)
    result.leave_out("Boats with no answer", blank)
    result.warnings += [f"{counted(number, 'boat')} {note}." for note, number in notes.items() if number]
    if in_subset is None:
        return None
    answers: dict[PeriodKey, list[float]] = defaultdict(list)
    for (period, _), value in in_subset.items():
        answers[period].append(value)
    return answers


def _by_boat(
    season: Season, form: str, question: Question, wanted: Sequence[str], species: str | None = None
) -> dict[BoatKey, list[Values]]:
    columns, boats = ("date", "site", "period", "boat", *wanted), defaultdict(list)
    for values in season.select(form, *columns, site=question.site, species=species, through=question.as_of):
        row = dict(zip(columns, values, strict=True))
        if row["boat"] and row["period"]:
            boats[period_key(row), fold_name(row["boat"])].append(row)
    return boats


def _interview_columns(question: Question) -> list[str]:
    fish = ["kept", "released"] if question.quantity == "caught" else [question.quantity]
    small = [f"{column}_small" for column in fish if set(question.subset) & set(BY_SIZE)]
    return ["species", "charter", *fish, *small]


def _sampled_part(
    season: Season, question: Question, kept: dict[BoatKey, float], result: Estimate
) -> dict[BoatKey, float] | None:
    """A fish not sampled counts as its stratum's sampled fish do. Dropping its boat would favour empty boats."""
    sampled = _by_boat(season, "sample", question, ("adipose_clipped", "maturity"), species=result.species)
    stratum_of = {period_key(row): fold_name(row["stratum"]) for row in season.rows("creel_count")}
    verdicts: dict[BoatKey, list[bool]] = {}
    by_stratum: dict[str | None, list[bool]] = defaultdict(list)
    for key, fish in kept.items():
        found = (_is_in(one, set(question.subset)) for one in sampled.get(key, []))
        verdicts[key] = [verdict for verdict in found if verdict is not None][: int(fish)]
        by_stratum[stratum_of.get(key[0])] += verdicts[key]
    everywhere = [verdict for found in by_stratum.values() for verdict in found]
    result.details["observed"] = sum(everywhere)
    if unknown := sum(kept.values()) - len(everywhere):
        if not everywhere:
            result.refuse(
                f"No estimate: no Fish sample record tells if a kept fish is {' and '.join(question.subset)}."
            )
            return None
        result.warnings.append(
            f"{unknown:,.0f} kept fish were not sampled or not determined, and count as the {len(everywhere):,} "
            "that were. The limits leave out that doubt."
        )
    shares = {stratum: fmean(found or everywhere or [0]) for stratum, found in by_stratum.items()}
    return {
        key: sum(found) + (kept[key] - len(found)) * shares[stratum_of.get(key[0])] for key, found in verdicts.items()
    }


def _value(question: Question, rows: list[Values], species: str | None, notes: Counter[str]) -> float | None:
    subset = set(question.subset)
    if subset & set(BY_BOAT):
        notes["with Charter blank, taken as private"] += all(row["charter"] is None for row in rows)
        if any(row["charter"] for row in rows) != ("charter" in subset):
            return 0
    if question.quantity in EFFORTS:
        hours: set[float] = {row[question.quantity] for row in rows} - {None}
        notes["with different hours on its rows; the most is used"] += len(hours) > 1
        return max(hours, default=None)
    if not (row := next((row for row in rows if row["species"] and row["species"] == species), None)):
        return 0
    columns = ("kept", "released") if question.quantity == "caught" else (question.quantity,)
    if any(row[column] is None for column in columns):
        return None
    number: int = sum(row[column] for column in columns)
    if subset & set(BY_SIZE):
        notes["with its small fish blank, taken as none"] += any(row[c] and row[f"{c}_small"] is None for c in columns)
        small: int = sum(row[f"{column}_small"] or 0 for column in columns)
        return small if "small" in subset else number - small
    return number


def _is_in(fish: Values, subset: set[str]) -> bool | None:
    """Wild means that the adipose fin is there."""
    tests = {
        "wild": None if fish["adipose_clipped"] is None else not fish["adipose_clipped"],
        "mature": {"mature": True, "immature": False}.get(fish["maturity"]),
    }
    verdicts = [verdict for name, verdict in tests.items() if name in subset]
    return False if False in verdicts else None if None in verdicts else True
