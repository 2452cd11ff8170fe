"""A bundle as short lines for a satellite messenger, in capitals and digits that can be retyped.

FT1 <bundle> <line>/<lines> <base-32 data>-<check>.
"""

import base64
import codecs
import email
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from fieldtool.errors import SyncError
from fieldtool.wording import listed

LINE_LENGTH = 130
MAX_LINES = 9999

_FRAME = len("FT1 BBBBB / -CCCCC.")
# Mail programs wrap and quote long lines, so spaces and quote marks may turn up anywhere in one.
_LINE = re.compile(
    r"FT(\d)[\s>]+([A-Z2-7]{5})[\s>]+(\d{1,4})/(\d{1,4})[\s>]+(?:([A-Z0-9\s>]{1,200})-([A-Z0-9\s>]{5,20})\.)?"
)
_LOOKALIKES = str.maketrans("018", "OIB", " \t\r\n>")


def as_lines(data: bytes) -> list[str]:
    text, name = _base32(data), _check(data)
    for digits in range(1, len(str(MAX_LINES)) + 1):
        room = LINE_LENGTH - _FRAME - 2 * digits
        parts = [text[start : start + room] for start in range(0, len(text), room)]
        if len(parts) < 10**digits:
            starts = (f"FT1 {name} {number}/{len(parts)} {part}" for number, part in enumerate(parts, start=1))
            return [f"{start}-{_check(start.encode())}." for start in starts]
    raise SyncError(f"This would take over {MAX_LINES:,} lines. Send it as a file, not as text.")


@dataclass
class Assembled:
    bundles: list[bytes] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def from_lines(files: list[bytes]) -> Assembled:
    """Every whole bundle among the lines of these files, and the lines that the others lack."""
    parts: dict[tuple[str, int], dict[int, str]] = defaultdict(dict)
    garbled: dict[tuple[str, int], set[int]] = defaultdict(set)
    found = Assembled()
    for version, name, number, total, text, check in (line for data in files for line in _LINE.findall(_text_of(data))):
        text = text.translate(_LOOKALIKES)
        if _check(f"FT{version} {name} {number}/{total} {text}".encode()) != check.translate(_LOOKALIKES):
            garbled[name, int(total)].add(int(number))
        elif version != "1":
            raise SyncError(
                f"These lines were written by a newer fieldtool (text format {version}). Update fieldtool here."
            )
        else:
            parts[name, int(total)][int(number)] = text
    # A garbled line whose own name is wrong belongs to no bundle; the one that lacks it names it as missing.
    for name, total in list(parts or garbled):
        wanted = range(1, total + 1)
        if absent := [number for number in wanted if number not in parts[name, total]]:
            faults = _faults(absent, garbled[name, total])
            found.problems.append(f"Bundle {name}, of {total} lines: {listed(faults, 20)}.")
        elif _check(data := _bytes("".join(parts[name, total][number] for number in wanted))) == name:
            found.bundles.append(data)
        else:
            found.problems.append(f"Bundle {name}: its {total} lines do not fit together.")
    strays = {name for name, _ in garbled if not any(_nearly(name, known) for known, _ in parts)}
    if not found.problems:
        found.problems += [f"Bundle {name}: every line that came is garbled." for name in sorted(strays)]
    return found


def _nearly(one: str, other: str) -> bool:
    return sum(ours != theirs for ours, theirs in zip(one, other, strict=True)) <= 2


def _text_of(data: bytes) -> str:
    """A saved mail may hold its text in base64 or quoted-printable."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", errors="replace").encode()
    if re.search(rb"^content-transfer-encoding: *(base64|quoted)", data, re.IGNORECASE | re.MULTILINE):
        bodies = (part.get_payload(decode=True) for part in email.message_from_bytes(data).walk())
        data = b"\n".join(body for body in bodies if isinstance(body, bytes))
    return data.decode(errors="replace").replace("\u00a0", " ").upper()


def _base32(data: bytes) -> str:
    return base64.b32encode(data).decode().rstrip("=")


def _bytes(text: str) -> bytes:
    try:
        return base64.b32decode(text + "=" * (-len(text) % 8))
    except ValueError:
        return b""


def _check(data: bytes) -> str:
    return _base32(zlib.crc32(data).to_bytes(4))[:5]


def _faults(absent: list[int], garbled: set[int]) -> Iterator[str]:
    for (fault, _), run in groupby(enumerate(absent), lambda pair: (pair[1] in garbled, pair[1] - pair[0])):
        numbers, word = [number for _, number in run], "garbled" if fault else "missing"
        if len(numbers) > 3:
            yield f"lines {numbers[0]} to {numbers[-1]} are {word}"
        else:
            yield from (f"line {number} is {word}" for number in numbers)
