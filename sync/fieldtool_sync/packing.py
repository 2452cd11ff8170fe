"""Numbers, names and values as bytes, for links that charge by the byte.

`vocabulary.json` is part of the bundle format. It must never change, even as the schemas do: what it lacks
is spelled out.
"""

import base64
import datetime as dt
import json
import math
import re
import struct
from enum import IntEnum
from importlib.resources import files
from typing import Any

from fieldtool.errors import SyncError
from fieldtool.store.log import short_id

VOCABULARY = json.loads(files("fieldtool_sync").joinpath("vocabulary.json").read_text(encoding="utf-8"))
MAX_TEXT, MAX_ITEMS, MAX_DEPTH = 100_000, 300, 4
MAX_NUMBER = 2**62
WRITER_BYTES = 6

_WORD_NUMBERS = {word: number for number, word in enumerate(VOCABULARY["words"])}
_DATE = re.compile(r"[12]\d{3}-\d\d-\d\d", re.ASCII)
_DIGITS = re.compile(r"\d{3,18}", re.ASCII)


class MalformedError(SyncError):
    """The message is a fragment, which `bundle.decode` puts into a sentence."""

    code = "malformed_bundle"


class Tag(IntEnum):
    """From TEXT_SEEN up, even tags number the bundle's own earlier texts, and odd ones the vocabulary's words."""

    NULL = 0
    FALSE = 1
    TRUE = 2
    INTEGER = 3
    HUNDREDTHS = 4
    FLOAT = 5
    TEXT = 6
    DIGITS = 7
    DATE = 8
    NEXT_IN_SERIES = 9
    LIST = 10
    OBJECT = 11
    TEXT_SEEN = 12


def id_bytes(text: str) -> bytes:
    return base64.b32decode(text.upper() + "=" * (-len(text) % 8))


def next_in_series(previous: Any) -> str | None:
    """Like the forms' advancing numbers, but fixed here because bundles depend on it."""
    match = re.fullmatch(r"(.{0,40}?)(\d{1,18})", previous, re.ASCII) if isinstance(previous, str) else None
    return f"{match[1]}{int(match[2]) + 1:0{len(match[2])}}" if match else None


class Packer:
    def __init__(self, new_year: dt.date) -> None:
        self.data = bytearray()
        self._new_year = new_year
        self._texts: dict[str, int] = {}
        self._writers: dict[str, int] = {}

    def count(self, number: int) -> None:
        """Seven bits a byte, lowest first."""
        while number > 127:
            self.data.append(number & 127 | 128)
            number >>= 7
        self.data.append(number)

    def signed(self, number: int) -> None:
        self.count(2 * number if number >= 0 else -2 * number - 1)

    def change_name(self, writer: str, counter: int) -> None:
        if writer in self._writers:
            self.count(len(self._writers) - self._writers[writer])
        else:
            self._writers[writer] = len(self._writers)
            self.data += b"\0" + id_bytes(writer)
        self.count(counter)

    def value(self, value: Any, previous: Any = None) -> None:
        if isinstance(value, str):
            self._text(value, previous)
        elif value is None or isinstance(value, bool):
            self.count(Tag.NULL if value is None else Tag.TRUE if value else Tag.FALSE)
        elif isinstance(value, int):
            self.count(Tag.INTEGER)
            self.signed(value)
        elif isinstance(value, float) and abs(value) < 1e12 and round(value * 100) / 100 == value:
            self.count(Tag.HUNDREDTHS)
            self.signed(round(value * 100))
        elif isinstance(value, float):
            self.data += struct.pack("<Bd", Tag.FLOAT, value)
        else:
            self.count(Tag.OBJECT if isinstance(value, dict) else Tag.LIST)
            self.count(len(value))
            for item in [part for pair in value.items() for part in pair] if isinstance(value, dict) else value:
                self.value(item)

    def _text(self, text: str, previous: Any) -> None:
        if text in _WORD_NUMBERS:
            self.count(Tag.TEXT_SEEN + 2 * _WORD_NUMBERS[text] + 1)
        elif text == next_in_series(previous):
            self.count(Tag.NEXT_IN_SERIES)
        elif text in self._texts:
            self.count(Tag.TEXT_SEEN + 2 * self._texts[text])
        elif day := _as_date(text):
            self.count(Tag.DATE)
            self.signed((day - self._new_year).days)
        elif _DIGITS.fullmatch(text):
            self.count(Tag.DIGITS)
            self.count(int("1" + text))  # the 1 keeps leading zeros
        else:
            self._texts[text] = len(self._texts)
            self.count(Tag.TEXT)
            self.count(len(encoded := text.encode()))
            self.data += encoded


class Unpacker:
    """Reads what Packer wrote, trusting none of it. `weight` grows with the size of what has been read."""

    def __init__(self, data: bytes, heaviest: int) -> None:
        self.new_year = dt.date.min  # set once the year has been read
        self._heaviest = heaviest
        self.weight = 0
        self._data, self._at = data, 0
        self._texts: list[str] = []
        self._writers: list[str] = []

    @property
    def finished(self) -> bool:
        return self._at == len(self._data)

    def take(self, size: int) -> bytes:
        if self._at + size > len(self._data):
            raise MalformedError("it ends too soon")
        self._at += size
        return self._data[self._at - size : self._at]

    def count(self, most: int = MAX_NUMBER) -> int:
        number = shift = 0
        while shift <= most.bit_length():
            (byte,) = self.take(1)
            number |= (byte & 127) << shift
            if byte < 128:
                if number > most:
                    break
                return number
            shift += 7
        raise MalformedError(f"a number is over its limit of {most:,}")

    def signed(self) -> int:
        number = self.count()
        return number // 2 if number % 2 == 0 else -(number + 1) // 2

    def change_name(self) -> tuple[str, int]:
        if back := self.count(len(self._writers)):
            writer = self._writers[-back]
        else:
            self._writers.append(writer := short_id(self.take(WRITER_BYTES)))
        if not (counter := self.count(2**40)):
            raise MalformedError("a change is numbered 0")
        return writer, counter

    def text(self, longest: int) -> str:
        value = self.value(depth=MAX_DEPTH)
        if not isinstance(value, str) or len(value) > longest:
            raise MalformedError(f"a name is not text of up to {longest:,} characters")
        return value

    def value(self, previous: Any = None, depth: int = 0) -> Any:
        tag = self.count()
        value = self._seen(tag - Tag.TEXT_SEEN) if tag >= Tag.TEXT_SEEN else self._spelled(Tag(tag), previous, depth)
        self.add_weight(len(value) + 8 if isinstance(value, str) else 8)
        return value

    def add_weight(self, size: int) -> None:
        self.weight += size
        if self.weight > self._heaviest:
            raise MalformedError(f"it unpacks to over the limit of {self._heaviest >> 20} MB")

    def _seen(self, number: int) -> str:
        texts: list[str] = VOCABULARY["words"] if number % 2 else self._texts
        if number // 2 >= len(texts):
            raise MalformedError("it refers to a text that it has not given")
        return texts[number // 2]

    def _spelled(self, tag: Tag, previous: Any, depth: int) -> Any:
        match tag:
            case Tag.NULL | Tag.FALSE | Tag.TRUE:
                return (None, False, True)[tag]
            case Tag.INTEGER:
                return self.signed()
            case Tag.HUNDREDTHS:
                return self.signed() / 100
            case Tag.FLOAT if math.isfinite(number := struct.unpack("<d", self.take(8))[0]):
                return number
            case Tag.TEXT if "\0" not in (text := self.take(self.count(MAX_TEXT)).decode()):
                self._texts.append(text)
                return text
            case Tag.DIGITS:
                return str(self.count())[1:]
            case Tag.DATE:
                return (self.new_year + dt.timedelta(days=self.signed())).isoformat()
            case Tag.NEXT_IN_SERIES if following := next_in_series(previous):
                return following
            case Tag.LIST if depth < MAX_DEPTH:
                return [self.value(depth=depth + 1) for _ in range(self.count(MAX_ITEMS))]
            case Tag.OBJECT if depth < MAX_DEPTH:
                return {self.text(80): self.value(depth=depth + 1) for _ in range(self.count(MAX_ITEMS))}
        raise MalformedError("a value cannot be stored")


def _as_date(text: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text) if _DATE.fullmatch(text) else None
    except ValueError:
        return None
