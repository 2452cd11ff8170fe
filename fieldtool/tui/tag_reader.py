"""Telling a tag reader from a person: it types a whole number faster than fingers can."""

SHORTEST_BURST = 5
LONGEST_GAP_SECONDS = 0.04


class BurstWatch:
    def __init__(self) -> None:
        self._last_time = 0.0
        self._before = self._burst = ""

    def note(self, time: float, character: str | None, text_so_far: str) -> tuple[str, str] | None:
        """Note a key. If it ends a burst, give the cell's text from before it, and the burst."""
        if time - self._last_time > LONGEST_GAP_SECONDS and character:
            self._burst = ""
        self._last_time = time
        if character:
            if not self._burst:
                self._before = text_so_far
            self._burst += character
            return None
        burst, self._burst = self._burst, ""
        return (self._before, burst) if len(burst) >= SHORTEST_BURST else None
