"""A bundle as short lines for a satellite messenger, in capitals and digits that can be retyped.

FT1 <bundle> <line>/<lines> <base-32 data>-<check>.
"""

import base64
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, groupby, product
from typing import NamedTuple

from fieldtool.errors import SyncError
from fieldtool.notices import Notice, Remedy, serious
from fieldtool.wording import counted, listed

LINE_LENGTH = 130
MAX_LINES = 9999
MAX_MIXED_LINES = 8

_FRAME = len("FT1 BBBBB / -CCCCC.")
# A line may be wrapped or quoted anywhere, so it is looked for with all but its own characters taken out.
_NOT_OF_A_LINE = re.compile(r"[^A-Z0-9/-]+")
_SQUEEZED_LINE = re.compile(r"FT([0-9IL])([A-Z0-9]{5})([0-9OIL]{1,4})/([A-Z0-9]{2,130}+)-++(?=([A-Z0-9]{5}))")
# A line that fails its check is known by its start, which must be exact lest ordinary words pass for one.
_START = re.compile(r"FT1[\s>]+([A-Z0-9]{5})[\s>]+([0-9]{1,4})/([0-9]{1,4})[\s>]")
_AS_LETTERS, _AS_DIGITS = str.maketrans("018", "OIB"), str.maketrans("OIL", "011")
_LOOKALIKES = dict(zip("ILS5Z2G6", "LI5S2Z6G", strict=True))
_SEND_AGAIN = Remedy("Nothing of that was stored. Have those lines sent again, then read all of its lines together.")


class Line(NamedTuple):
    version: str
    name: str
    number: int
    total: int
    data: str

    @property
    def checked_part(self) -> str:
        return f"FT{self.version} {self.name} {self.number}/{self.total} {self.data}"

    def __str__(self) -> str:
        return f"{self.checked_part}-{_check(self.checked_part.encode())}."


def as_lines(data: bytes) -> list[str]:
    text, name = _base32(data), _check(data)
    for digits in range(1, len(str(MAX_LINES)) + 1):
        room = LINE_LENGTH - _FRAME - 2 * digits
        parts = [text[start : start + room] for start in range(0, len(text), room)]
        if len(parts) < 10**digits:
            return [str(Line("1", name, number, len(parts), part)) for number, part in enumerate(parts, start=1)]
    raise SyncError(f"This would take over {MAX_LINES:,} lines. Send it as a file, not as text.", code="too_many_lines")


@dataclass
class TextBundle:
    """The lines of one bundle that have come so far."""

    name: str
    total: int
    sources: dict[str, None] = field(default_factory=dict)  # the files that they were in, in order
    lines: dict[int, dict[Line, None]] = field(default_factory=dict)  # by number; several if two bundles share a name
    begun: set[int] = field(default_factory=set)  # the numbers of all that came, garbled or not

    @property
    def good_lines(self) -> list[Line]:
        return [line for rivals in self.lines.values() for line in rivals]

    def assemble(self) -> tuple[list[bytes], Notice | None]:
        """The bundle if it is whole, and what is wrong if any line is left over."""
        title = f"Bundle {self.name} in {listed(self.sources, 3)}"
        if newer := [line.version for line in self.good_lines if line.version != "1"]:
            text = f"{title} was written by a newer fieldtool (text format {newer[0]})."
            return [], serious("newer_format", text, Remedy("Update fieldtool here."))
        if len(self.lines) < self.total:
            text = f"{title}, of {counted(self.total, 'line')}: {listed(self._faults(), 20)}."
            return [], serious("lines_missing", text, _SEND_AGAIN)
        whole, unused = [], set(self.good_lines)
        for lines in self._selections():
            data = _bytes("".join(line.data for line in lines))
            if _check(data) == self.name and data not in whole:
                whole.append(data)
                unused -= set(lines)
        if unused:
            return whole, serious("lines_missing", f"{title}: its lines do not fit together.", _SEND_AGAIN)
        return whole, None

    def _selections(self) -> list[tuple[Line, ...]]:
        """Names are short, so among a season's thousands of bundles two may share one."""
        rivals = [list(self.lines[number]) for number in range(1, self.total + 1)]
        if self.total <= MAX_MIXED_LINES:
            return list(product(*(lines[:2] for lines in rivals)))
        return [tuple(lines[0] for lines in rivals), tuple(lines[-1] for lines in rivals)]

    def _faults(self) -> Iterator[str]:
        spans, last = [], 0
        for number in [*sorted(self.begun), self.total + 1]:
            if number > last + 1:
                spans.append(("missing", last + 1, number - 1))
            if number <= self.total and number not in self.lines:
                spans.append(("garbled", number, number))
            else:
                spans.append(("good", number, number))
            last = number
        for state, group in groupby(spans, lambda span: span[0]):
            run = list(group)
            numbers = range(run[0][1], run[-1][2] + 1)
            if state == "good":
                continue
            if len(numbers) > 3:
                yield f"lines {numbers[0]} to {numbers[-1]} are {state}"
            else:
                yield from (f"line {number} is {state}" for number in numbers)


class LineCollector:
    """Sorts the lines of any number of texts into their bundles."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, int], TextBundle] = {}

    def add(self, source: str, text: str) -> bool:
        """Takes text in capitals, and says whether it held any line, good or garbled."""
        good = list(filter(None, map(_checked, _SQUEEZED_LINE.findall(_NOT_OF_A_LINE.sub("", text)))))
        for line in good:
            self._begin(source, line.name, line.number, line.total).lines.setdefault(line.number, {})[line] = None
        starts = [(name, int(number), int(total)) for name, number, total in _START.findall(text)]
        starts = [(name, number, total) for name, number, total in starts if 1 <= number <= total]
        for name, number, total in starts:
            self._begin(source, name.translate(_AS_LETTERS), number, total)
        return bool(good or starts)

    def bundles(self) -> list[TextBundle]:
        """A line with a slip in its bundle's name or length is not another bundle: its own names it as missing."""
        known = {mask for bundle in self._found.values() if bundle.lines for mask in _masks(bundle.name)}
        return [bundle for bundle in self._found.values() if bundle.lines or known.isdisjoint(_masks(bundle.name))]

    def _begin(self, source: str, name: str, number: int, total: int) -> TextBundle:
        bundle = self._found.setdefault((name, total), TextBundle(name, total))
        bundle.sources[source] = None
        bundle.begun.add(number)
        return bundle


def _checked(found: tuple[str, str, str, str, str]) -> Line | None:
    """The line as it was written, if any reading of it passes its check."""
    version, name, number, rest, check = found
    # With the spaces gone, only the check can tell where the number of lines ends and the data begins.
    for digits in range(1, len(str(MAX_LINES)) + 1):
        place, total = number.translate(_AS_DIGITS), rest[:digits].translate(_AS_DIGITS)
        if not total.isdigit() or not 1 <= int(place) <= int(total):
            continue
        for letters in _readings(name + check + rest[digits:]):
            line = Line(version.translate(_AS_DIGITS), letters[:5], int(place), int(total), letters[10:])
            if _check(line.checked_part.encode()) == letters[5:10]:
                return line
    return None


def _readings(typed: str) -> Iterator[str]:
    """Base 32 has no 0, 1 or 8, so those stand for letters. One other character may be its lookalike."""
    letters = typed.translate(_AS_LETTERS)
    yield letters
    yield typed.replace("1", "L").translate(_AS_LETTERS)
    for at, letter in enumerate(letters):
        if letter in _LOOKALIKES:
            yield letters[:at] + _LOOKALIKES[letter] + letters[at + 1 :]


def _masks(name: str) -> list[tuple[tuple[int, str], ...]]:
    """Two names share one of these if they differ in at most two letters."""
    return list(combinations(enumerate(name), len(name) - 2))


def _base32(data: bytes) -> str:
    return base64.b32encode(data).decode().rstrip("=")


def _bytes(text: str) -> bytes:
    try:
        return base64.b32decode(text + "=" * (-len(text) % 8))
    except ValueError:
        return b""


def _check(data: bytes) -> str:
    return _base32(zlib.crc32(data).to_bytes(4))[:5]
