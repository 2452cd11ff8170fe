"""Which mishaps can befall which season, and one case of each from a seed."""

import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from fieldtool.simulate.mishaps import fieldwork, keyboard
from fieldtool.simulate.mishaps.seasons import SEASONS
from fieldtool.simulate.mishaps.trial import Trial

CLEAN = "clean"
MISHAPS: dict[str, Callable[[Trial, Generator], Trial]] = {
    CLEAN: lambda trial, _: trial,
    "lost_hours": fieldwork.lost_hours,
    "lost_nets": fieldwork.lost_nets,
    "missed_days": fieldwork.missed_days,
    "late_start": fieldwork.late_start,
    "early_end": fieldwork.early_end,
    "slipped_digit": keyboard.slipped_digit,
    "typed_twice": keyboard.typed_twice,
    "two_sites": fieldwork.two_sites_in_series,
    "too_busy": fieldwork.too_busy_to_interview,
}
_ANYWHERE = (CLEAN, "missed_days", "slipped_digit", "typed_twice")
_OF_A_RUN = (*_ANYWHERE, "late_start", "early_end")
_OF_GEAR = (*_OF_A_RUN, "lost_hours")
_BEFALLING = {
    "weir": _OF_GEAR,
    "weir_with_earlier_years": _OF_GEAR,
    "wheel": _OF_GEAR,
    "wheel_with_earlier_years": _OF_GEAR,
    "fyke": (*_OF_GEAR, "lost_nets"),
    "fyke_with_trials": (*_OF_GEAR, "lost_nets"),
    "mark_recapture": (*_OF_GEAR, "two_sites"),
    "surveys": _OF_A_RUN,
    "creel": (*_OF_A_RUN, "too_busy"),
    "tagging": _ANYWHERE,  # a crew that starts late tags fewer fish, and its log is right
}


def mishaps_of(season: str) -> list[str]:
    return [mishap for mishap in MISHAPS if mishap in _BEFALLING[season]]


def case(season: str, mishap: str, seed: int, number: int = 0) -> Trial:
    """A seed and a number give one season, whichever mishap then befalls it."""
    if mishap not in _BEFALLING[season]:
        raise ValueError(f"{mishap} cannot befall {season}. Choose from: {', '.join(mishaps_of(season))}.")
    clean = SEASONS[season](_generator(seed, number, season))
    return MISHAPS[mishap](clean, _generator(seed, number, f"{season} {mishap}"))


def _generator(seed: int, number: int, purpose: str) -> Generator:
    return np.random.default_rng([seed, number, zlib.crc32(purpose.encode())])
