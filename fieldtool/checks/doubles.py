"""Fish that may have come in twice, by two laptops or two files. Both count until someone says which it is."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from fieldtool.checks.flag import Flag, FlagChoice, flag, without
from fieldtool.checks.origins import TYPED, Fish, Meeting, Origins, day_of
from fieldtool.checks.pairing import FishPair, Pairing, pair_up
from fieldtool.forms.spec import Form
from fieldtool.forms.values import as_display
from fieldtool.store.same_fish import Pair, are_other_fish, count_both, count_once
from fieldtool.store.season import Season
from fieldtool.wording import counted, date_span, listed

# On one laptop an import has already asked about a large overlap. A smaller one is flagged if it is such a run.
SHORTEST_RUN = 3
# The first choice, where the cursor starts, since it loses nothing.
TWO_FISH = "Two fish: count both"
_IF_THE_SAME = "If they are the same fish, they count twice."


def entered_twice(season: Season, form: Form) -> Iterator[Flag]:
    """A fish may have several origins. Its pair is asked about once, in the largest group."""
    asked: set[frozenset[str]] = set()
    for found in sorted(_flags_of_meetings(season, form), key=lambda one: -len(one.records)):
        pairs = set(map(frozenset, zip(found.records[::2], found.records[1::2], strict=True)))
        if not pairs <= asked:
            asked |= pairs
            yield found


def _flags_of_meetings(season: Season, form: Form) -> Iterator[Flag]:
    origins = Origins(season, form)
    for meeting in origins.meetings():
        pairing = pair_up(form, meeting)
        if not origins.branches.are_apart(meeting.one.branch, meeting.other.branch):
            sources = (meeting.one.source, meeting.other.source)
            if any(are_other_fish(season.settings, form.name, source) for source in sources):
                continue
            if not _has_a_run(meeting, pairing):
                continue
        words = _Words(origins, meeting)
        groups = _groups(meeting, pairing)
        for number, group in enumerate(groups):
            yield _alike_flag(form, meeting, words, group, [] if number else pairing.nearly_alike, pairing.spare)
        if pairing.nearly_alike and not groups:
            yield _nearly_alike_flag(form, words, pairing.nearly_alike)


class _Words:
    def __init__(self, origins: Origins, meeting: Meeting) -> None:
        self.one, self.other = origins.in_words(meeting.one), origins.in_words(meeting.other)
        if self.one == self.other:
            self.other += " (a copy, or restored)"


def _has_a_run(meeting: Meeting, pairing: Pairing) -> bool:
    """Different fish, one after another in both. Those that already count once are part of it."""
    number = {fish.id: at for at, fish in enumerate(meeting.others)}
    partner = {one.id: other.id for one, other in pairing.alike}
    run, last = set[str](), None
    for fish in meeting.ones:
        at = number.get(partner.get(fish.id, fish.id))
        if at is None or last is None or at != last + 1:
            run = set()
        if at is not None:
            run.add(repr(fish.row | {"id": None}))
        if len(run) >= SHORTEST_RUN:
            return True
        last = at
    return False


def _groups(meeting: Meeting, pairing: Pairing) -> list[list[FishPair]]:
    """Two files are one question. Typing is two: the days that are mostly alike, and those with a few alike."""
    groups = [pairing.alike]
    if TYPED in (meeting.one.source, meeting.other.source):
        mostly = [pair for pair in pairing.alike if day_of(pair[0].row) in pairing.mostly_alike_days]
        few = [pair for pair in pairing.alike if day_of(pair[0].row) not in pairing.mostly_alike_days]
        groups = [mostly, few]
    return [sorted(group, key=lambda pair: pair[0].places[meeting.one]) for group in groups if group]


def _alike_flag(
    form: Form,
    meeting: Meeting,
    words: _Words,
    alike: Sequence[FishPair],
    nearly_alike: Sequence[FishPair],
    spare: Sequence[Fish],
) -> Flag:
    days = {day_of(one.row) for one, _ in alike}
    dates = sorted(one.row["date"] for one, _ in alike)
    of_those_days = sum(day_of(fish.row) in days for fish in meeting.others)
    if len(alike) < of_those_days:
        share = f"{len(alike):,} of {counted(of_those_days, 'record')}"
    else:
        share = counted(len(alike), "record")
    verb = "matches one" if len(alike) == 1 else "match those"
    problem = f"{share} {words.other} {verb} {words.one}, {date_span(dates[0], dates[-1])}"
    places = [other.places[meeting.other] for _, other in alike]
    if len(alike) > SHORTEST_RUN and all(earlier < later for earlier, later in pairwise(places)):
        problem += ", in the same order"
    if nearly_alike:
        problem += f"; {len(nearly_alike):,} more nearly {'does' if len(nearly_alike) == 1 else 'do'}"
    problem += f". {_IF_THE_SAME}"
    different = _records([*alike, *nearly_alike]) + [fish.id for fish in spare if day_of(fish.row) in days]
    choices = [
        FlagChoice(TWO_FISH, partial(count_both, records=different)),
        FlagChoice(
            f"The same: take out {counted(len(alike), 'copy', 'copies')}",
            partial(count_once, form_name=form.name, pairs=_ids(alike)),
        ),
    ]
    check = "entered_apart" if TYPED in (meeting.one.source, meeting.other.source) else "imported_twice"
    return _flag(check, form, [*alike, *nearly_alike], problem, choices)


def _nearly_alike_flag(form: Form, words: _Words, pairs: Sequence[FishPair]) -> Flag:
    differences = [
        f"{name} {as_display(other.row[name])} and {as_display(one.row[name])}"
        for one, other in pairs
        for name in form.fields
        if None not in (one.row[name], other.row[name]) and one.row[name] != other.row[name] and name != "crew"
    ]
    shown = listed(dict.fromkeys(differences), 3) or "but for blanks"
    verb = "nearly matches one" if len(pairs) == 1 else "nearly match those"
    problem = f"{counted(len(pairs), 'record')} {words.other} {verb} {words.one} ({shown}). {_IF_THE_SAME}"
    choices = [FlagChoice(TWO_FISH, partial(count_both, records=_records(pairs)))]
    for origin, ordered in ((words.one, pairs), (words.other, [(other, one) for one, other in pairs])):
        keep_first = partial(count_once, form_name=form.name, pairs=_ids(ordered))
        choices.append(FlagChoice(f"The same, and right as {origin}: take out {len(pairs):,}", keep_first))
    return _flag("nearly_alike", form, pairs, problem, choices)


def _flag(check: str, form: Form, pairs: Sequence[FishPair], problem: str, choices: Sequence[FlagChoice]) -> Flag:
    rows = [fish.row for one, other in pairs for fish in (other, one)]
    return flag(check, form, rows, problem, if_wrong=without(form, rows[::2]), choices=choices)


def _ids(pairs: Sequence[FishPair]) -> list[Pair]:
    return [Pair(one.id, other.id) for one, other in pairs]


def _records(pairs: Sequence[FishPair]) -> list[str]:
    return [fish.id for pair in pairs for fish in pair]
