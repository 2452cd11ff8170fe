"""Slowing whoever keeps failing."""

import math
import time
from collections.abc import Callable

FREE_FAILURES = 10
LONGEST_WAIT_SECONDS = 60
FORGOTTEN_AFTER_SECONDS = 600
MOST_REMEMBERED = 10_000


class Throttle:
    """After the free failures, each one doubles the wait before the next try. Used from the event loop alone."""

    def __init__(self, now: Callable[[], float] = time.monotonic) -> None:
        self._now = now
        self._failures: dict[str, tuple[int, float]] = {}  # how many, and when the last was; the longest ago first

    def seconds_to_wait(self, who: str) -> int:
        failures, last = self._failures.get(who, (0, 0))
        if failures < FREE_FAILURES:
            return 0
        wait = min(LONGEST_WAIT_SECONDS, 2 << min(failures - FREE_FAILURES, 10))
        return max(0, math.ceil(last + wait - self._now()))

    def note_failure(self, who: str) -> None:
        failures, last = self._failures.pop(who, (0, 0))
        if self._now() - last > FORGOTTEN_AFTER_SECONDS:
            failures = 0
        self._failures[who] = (failures + 1, self._now())
        if len(self._failures) > MOST_REMEMBERED:
            del self._failures[next(iter(self._failures))]

    def forgive(self, who: str) -> None:
        self._failures.pop(who, None)
