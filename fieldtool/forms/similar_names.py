"""Telling a slip in a site's name, such as Wier for Weir, from a neighbour's name, such as Wheel 2 for Wheel 1."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache
from itertools import combinations

_WORD = re.compile(r"\d+|[^\W\d_]+")
_START_OF_CAPITALISED = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LABEL = re.compile(r"\d+|.{1,2}|[ivx]+")  # tells neighbours apart: 2, B, NF, VII
_SPELT_OUT = {"cr": "creek", "ck": "creek", "crk": "creek", "riv": "river", "rvr": "river", "lk": "lake"}
# Shorter words that differ by one letter are often both names: Elk and Elm; in the first letter, Mill and Hill.
_SHORTEST_MISSPELT, _SHORTEST_WITH_WRONG_START = 4, 6


def are_near_twins(one: str, other: str) -> bool:
    """Whether they differ only by punctuation, an abbreviation, or one slip of the keys in one word."""
    ours, theirs = _words(one), _words(other)
    if not ours or not theirs or _numbers(ours) != _numbers(theirs):
        return False
    if "".join(ours) == "".join(theirs):
        return True
    if len(ours) != len(theirs):
        return _labels(ours) == _labels(theirs) and _is_slip("".join(ours), "".join(theirs))
    differing = [pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and not _labels(differing[0]) and _is_slip(*differing[0])


@lru_cache(maxsize=8)
def near_twins(names: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each such pair. Two that are one slip apart are equal once one letter at most is taken from each."""
    sharing = defaultdict(set)
    for name in names:
        letters = "".join(_words(name))
        for place in range(len(letters) + 1):
            sharing[letters[:place] + letters[place + 1 :]].add(name)
    pairs = {pair for group in sharing.values() for pair in combinations(sorted(group), 2)}
    return sorted(pair for pair in pairs if are_near_twins(*pair))


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    plain = re.sub("['\u2019]", "", "".join(letters))
    words = _WORD.findall(_START_OF_CAPITALISED.sub(" ", plain).casefold())
    return tuple(str(int(word)) if word.isdecimal() else _SPELT_OUT.get(word, word) for word in words)


def _numbers(words: tuple[str, ...]) -> list[str]:
    return [word for word in words if word.isdecimal()]


def _labels(words: tuple[str, ...]) -> list[str]:
    return [word for word in words if _LABEL.fullmatch(word)]


def _is_slip(one: str, other: str) -> bool:
    """Two letters swapped, or one that is missing or wrong."""
    short, long = sorted((one, other), key=len)
    place = next((at for at, letter in enumerate(short) if letter != long[at]), len(short))
    if len(short) != len(long):
        return len(long) >= _SHORTEST_MISSPELT and short[place:] == long[place + 1 :]
    if short[place + 1 :] == long[place + 1 :]:
        return len(long) >= (_SHORTEST_MISSPELT if place else _SHORTEST_WITH_WRONG_START)
    return short[place : place + 2] == long[place : place + 2][::-1] and short[place + 2 :] == long[place + 2 :]
