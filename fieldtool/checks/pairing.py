"""Pairing the fish of two origins that may be the same fish. Each is paired at most once."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial

from fieldtool.checks.origins import TYPED, Day, Fish, Meeting, day_of
from fieldtool.forms.spec import Form, Values
from fieldtool.store.imported_ids import stem_of

# Two people who type one sheet put their own initials on it, and shorten its notes in their own ways.
_SAY_NOTHING = ("crew", "notes")
_OF_THE_DAY = ("date", "site", "species")
# A sheet's copy has a slip in a few rows. If more than this share differ in one field, they are other fish.
MOST_SLIPS = 0.25

FishPair = tuple[Fish, Fish]


@dataclass(frozen=True)
class Pairing:
    alike: list[FishPair]
    nearly_alike: list[FishPair]  # they have one id in their files, or are one value apart among many that are alike
    mostly_alike_days: set[Day]
    spare: list[Fish]  # with the values or id of one that is paired, but with no partner left


def pair_up(form: Form, meeting: Meeting) -> Pairing:
    likeness = _Likeness(form, meeting)
    already_one = [(fish, fish) for fish in meeting.ones if meeting.other in fish.places]
    pairer = _Pairer(
        [fish for fish in meeting.ones if meeting.other not in fish.places],
        [fish for fish in meeting.others if meeting.one not in fish.places],
    )
    shared_stems = {stem_of(fish.id) for fish in meeting.ones} & {stem_of(fish.id) for fish in meeting.others}
    matched, nearly = _by_id_and_values(pairer, likeness, len(already_one), len(shared_stems))
    paired_kinds = {kind for pair in matched for fish in pair for kind in likeness.kinds(fish)}
    spare = [
        fish
        for fish in pairer.unpaired()
        if stem_of(fish.id) in shared_stems or not paired_kinds.isdisjoint(likeness.kinds(fish))
    ]
    nearly += _beside_a_run(pairer, likeness, meeting, already_one + matched)

    overlap = Counter(day_of(one.row) for one, _ in already_one + matched)
    sizes = [Counter(day_of(fish.row) for fish in side) for side in (meeting.ones, meeting.others)]
    mostly_alike_days = {day for day, number in overlap.items() if 2 * number > min(size[day] for size in sizes)}
    if TYPED in (meeting.one.source, meeting.other.source):
        pairer.keep_only(lambda fish: day_of(fish.row) in mostly_alike_days)
        nearly += _slips(pairer, likeness, sum(overlap[day] for day in mostly_alike_days))
    elif 2 * overlap.total() >= min(len(meeting.ones), len(meeting.others)):
        nearly += _slips(pairer, likeness, overlap.total())

    alike = [pair for pair in matched if not likeness.were_corrected_apart(*pair)]
    nearly += [pair for pair in matched if likeness.were_corrected_apart(*pair)]
    return Pairing(alike, nearly, mostly_alike_days, spare)


def _by_id_and_values(
    pairer: "_Pairer", likeness: "_Likeness", already_one: int, shared_ids: int
) -> tuple[list[FishPair], list[FishPair]]:
    """Those that are alike, and those that only have one id in their files."""
    matched = pairer.pair(lambda fish: [(stem_of(fish.id), version) for version in likeness.ever(fish)])
    same_id = []
    # A sheet that was sorted and numbered again has the same ids on other fish.
    if 2 * (len(matched) + already_one) >= max(shared_ids, 1):
        same_id = pairer.pair(lambda fish: [stem_of(fish.id)])
    matched += pairer.pair(likeness.now) + pairer.pair(likeness.ever)
    matched += [pair for pair in pairer.pair(likeness.in_usual_fields) if not likeness.contradict(*pair)]
    # Two crews number their fish alike. Only if one column explains every difference may these be one sheet.
    differing = {name for pair in copy(pairer).pair(_id_and_day) for name in likeness.differences(*pair)}
    if len(differing) <= 1 or shared_ids == 1:
        same_id += pairer.pair(_id_and_day)
    return matched, same_id


def _id_and_day(fish: Fish) -> list[Hashable]:
    return [(stem_of(fish.id), day) for day in fish.days]


def _beside_a_run(pairer: "_Pairer", likeness: "_Likeness", meeting: Meeting, known: list[FishPair]) -> list[FishPair]:
    """Those one value apart that come just before or after two that match, on both sides."""
    place_of_one = {fish.id: place for place, fish in enumerate(meeting.ones)}
    place_of_other = {fish.id: place for place, fish in enumerate(meeting.others)}
    places = {(place_of_one[one.id], place_of_other[other.id]) for one, other in known}
    unpaired, partners = {fish.id for fish in pairer.unpaired()}, dict[str, str]()
    for at_one, at_other in sorted(places):
        for step in (1, -1):
            is_inside = 0 <= at_one + step < len(meeting.ones) and 0 <= at_other + step < len(meeting.others)
            if not is_inside or (at_one - step, at_other - step) not in places:
                continue
            one, other = meeting.ones[at_one + step], meeting.others[at_other + step]
            is_near = day_of(one.row) == day_of(other.row) and len(likeness.differences(one, other)) == 1
            if is_near and {one.id, other.id} <= unpaired:
                partners |= {one.id: one.id, other.id: one.id}
                unpaired -= {one.id, other.id}
    return pairer.pair(lambda fish: [partners[fish.id]] if fish.id in partners else [])


class _Likeness:
    """Fish are compared in the fields that both origins fill in that day, so that an added column hides nothing."""

    def __init__(self, form: Form, meeting: Meeting) -> None:
        names = [name for name in form.fields if name not in (*_SAY_NOTHING, *_OF_THE_DAY)]
        ones, others = _filled_by_day(names, meeting.ones), _filled_by_day(names, meeting.others)
        self._names_by_day: dict[Day, list[str]] = {}
        self._usual_by_day: dict[Day, list[str]] = {}
        for day in ones.keys() & others.keys():
            one, other = ones[day].keys() - form.defaults.keys(), others[day].keys() - form.defaults.keys()
            # Where one has only tags and the other only lengths, nothing suggests that the fish are the same.
            if one & other or not one or not other:
                self._names_by_day[day] = [name for name in names if name in ones[day] and name in others[day]]
                usual = [name for name in self._names_by_day[day] if min(ones[day][name], others[day][name]) > 0.5]
                if set(usual) - form.defaults.keys():
                    self._usual_by_day[day] = usual
        self.names = [name for name in names if any(name in used for used in self._names_by_day.values())]

    def now(self, fish: Fish) -> list[Hashable]:
        return self._keys([fish.row])

    def ever(self, fish: Fish) -> list[Hashable]:
        return self._keys([fish.row, *fish.earlier_versions])

    def in_usual_fields(self, fish: Fish) -> list[Hashable]:
        """Those that most fish of both origins have. One that only a few have must not part the rest."""
        day = day_of(fish.row)
        return [(day, *map(fish.row.get, self._usual_by_day[day]))] if day in self._usual_by_day else []

    def kinds(self, fish: Fish) -> list[Hashable]:
        return self.ever(fish) + self.in_usual_fields(fish)

    def contradict(self, one: Fish, other: Fish) -> bool:
        return any(None not in (one.row[name], other.row[name]) for name in self.differences(one, other))

    def differences(self, one: Fish, other: Fish) -> list[str]:
        return [name for name in self.names if one.row[name] != other.row[name]]

    def were_corrected_apart(self, one: Fish, other: Fish) -> bool:
        """They began alike and now differ, and not just by an edit that "the same" would carry over."""
        if one.was_corrected_in_its_file or other.was_corrected_in_its_file:
            return day_of(one.row) != day_of(other.row) or self.contradict(one, other)
        if not (one.earlier_versions and other.earlier_versions and self.contradict(one, other)):
            return False
        return set(self.now(one)).isdisjoint(self.ever(other)) and set(self.now(other)).isdisjoint(self.ever(one))

    def _keys(self, versions: Iterable[Values]) -> list[Hashable]:
        keys: list[Hashable] = []
        for values in versions:
            if (day := day_of(values)) in self._names_by_day:
                keys.append((day, *map(values.get, self._names_by_day[day])))
        return keys


def _filled_by_day(names: Sequence[str], side: Sequence[Fish]) -> dict[Day, dict[str, float]]:
    """The share of each day's fish that have each field, or once had it."""
    filled: dict[Day, Counter[str]] = defaultdict(Counter)
    sizes: Counter[Day] = Counter()
    for fish in side:
        for values in (fish.row, *fish.earlier_versions):
            sizes[day := day_of(values)] += 1
            filled[day].update(name for name in names if values.get(name) is not None)
    return {day: {name: times / sizes[day] for name, times in filled[day].items()} for day in sizes}


def _slips(pairer: "_Pairer", likeness: _Likeness, overlap: int) -> list[FishPair]:
    """Those one value apart: a few with a slip, or most of the rest under another date, site or species."""
    if not overlap:
        return []
    names = [*likeness.names, *_OF_THE_DAY]
    keys = {slipped: partial(_values_of, [name for name in names if name != slipped]) for slipped in names}
    candidates = {name: len(copy(pairer).pair(key)) for name, key in keys.items()}
    most_pairs, slips = pairer.most_pairs, []
    # Any two fish that have only a length are one value apart, so the fields that explain the fewest go first.
    for name in sorted(names, key=candidates.__getitem__):
        was_moved = name in _OF_THE_DAY and 2 * candidates[name] > most_pairs
        if was_moved or candidates[name] <= max(1, MOST_SLIPS * overlap):
            slips += pairer.pair(keys[name])
    return slips


def _values_of(names: Sequence[str], fish: Fish) -> list[Hashable]:
    return [tuple(map(values.get, names)) for values in (fish.row, *fish.earlier_versions)]


class _Pairer:
    def __init__(self, ones: list[Fish], others: list[Fish]) -> None:
        self._ones, self._others = ones, others

    @property
    def most_pairs(self) -> int:
        return min(len(self._ones), len(self._others))

    def unpaired(self) -> list[Fish]:
        return self._ones + self._others

    def keep_only(self, wanted: Callable[[Fish], bool]) -> None:
        self._ones, self._others = list(filter(wanted, self._ones)), list(filter(wanted, self._others))

    def pair(self, keys_of: Callable[[Fish], Iterable[Hashable]]) -> list[FishPair]:
        """Those with a key in common, in order. They are then left out of later pairings."""
        if not (self._ones and self._others):
            return []
        # Fish of one history can pair with the same others, so a day of thousands alike takes no longer than any.
        waiting: dict[Hashable, dict[Hashable, deque[Fish]]] = defaultdict(lambda: defaultdict(deque))
        for other in self._others:
            for key in set(keys_of(other)):
                waiting[key][frozenset(other.places), other.decisions].append(other)
        pairs, paired = [], set[str]()
        for one in self._ones:
            queues = (queue for key in keys_of(one) for queue in waiting.get(key, {}).values())
            for queue in queues:
                while queue and queue[0].id in paired:
                    queue.popleft()
                if queue and not _are_known_to_be_two(one, queue[0]):
                    pairs.append((one, queue[0]))
                    paired |= {one.id, queue[0].id}
                    break
        self.keep_only(lambda fish: fish.id not in paired)
        return pairs


def _are_known_to_be_two(one: Fish, other: Fish) -> bool:
    """Someone has said so, or one origin has them both."""
    return bool(one.decisions & other.decisions or one.places.keys() & other.places.keys())
