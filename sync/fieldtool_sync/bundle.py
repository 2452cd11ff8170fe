"""A bundle: one copy's message to another, whether it goes by file, by text or over HTTP.

2 bytes   0x89 'F'
1 byte    format version
4 bytes   CRC-32 of the rest
1 byte    1 if the rest is deflated
...       the season, the two copies' names, the sender's heads, and the changes
"""

import datetime as dt
import zlib
from dataclasses import dataclass, field

from fieldtool.errors import SyncError
from fieldtool.store.log import Change, Writer, short_id
from fieldtool.store.season import FIRST_YEAR, LAST_YEAR
from fieldtool_sync.change_stream import MAX_NAME, read_changes, write_changes
from fieldtool_sync.knowledge import Head
from fieldtool_sync.packing import WRITER_BYTES, MalformedError, Packer, Unpacker, id_bytes

MAGIC, VERSION = b"\x89F", 1
OFFICE = "office"
MAX_HEADS = 100_000
# Where each byte is paid for, the start of a writer's id is enough to place a head.
SHORT_HEAD_BYTES = 4


@dataclass(frozen=True)
class Limits:
    size: int
    changes: int
    weight: int  # roughly, the bytes that its changes would take up once stored


FILE_LIMITS = Limits(size=16 << 20, changes=300_000, weight=200 << 20)
REQUEST_LIMITS = Limits(size=4 << 20, changes=10_000, weight=32 << 20)


@dataclass
class Bundle:
    project: str
    year: int
    sender: str
    recipient: str
    heads: list[Head] = field(default_factory=list)  # what the sender holds, besides the changes here
    changes: list[Change] = field(default_factory=list)
    writers: dict[str, Writer] = field(default_factory=dict)  # at least those whose first change is here
    serial: int = 0  # counts the files from this sender to this recipient; 0 on a live link
    wanted: int = 0  # on a live link, how many changes to send back; in a file, see `asks_again`
    more: bool = False  # the sender has further changes for the recipient

    @property
    def asks_again(self) -> bool:
        """Whether the sender of this file lacks changes that its recipient may think were sent."""
        return bool(self.serial and self.wanted)

    @property
    def claims(self) -> list[Head]:
        """All that the sender says it holds."""
        return [*self.heads, *{change.writer: change.counter for change in self.changes}.items()]


def encode(bundle: Bundle) -> bytes:
    new_year = dt.date(bundle.year, 1, 1)
    out = Packer(new_year)
    out.count(bundle.year)
    for name in (bundle.project, bundle.sender, bundle.recipient):
        out.value(name)
    for number in (bundle.serial, 2 * bundle.wanted + bundle.more, len(bundle.heads), len(bundle.changes)):
        out.count(number)
    for writer, counter in bundle.heads:
        out.data += id_bytes(writer.ljust(10, "a"))[: _head_bytes(bundle)]
        out.count(counter)
    write_changes(out, new_year, bundle.changes, bundle.writers)
    body = min(b"\0" + out.data, b"\1" + zlib.compress(out.data, 9, wbits=-15), key=len)
    return MAGIC + bytes([VERSION]) + zlib.crc32(body).to_bytes(4) + body


def decode(data: bytes, limits: Limits, name: str) -> Bundle:
    """`name` is what messages call it."""
    if not data.startswith(MAGIC) or len(data) < 3:
        raise SyncError(f"{name} is not a fieldtool bundle. Nothing was stored.")
    if data[2] > VERSION:
        raise SyncError(
            f"{name} was written by a newer fieldtool (bundle format {data[2]}; this one reads up to {VERSION}). "
            "Update fieldtool here. Nothing was stored."
        )
    try:
        if len(data) > limits.size:
            raise MalformedError(f"it is over the limit of {limits.size >> 20} MB")
        if zlib.crc32(data[7:]).to_bytes(4) != data[3:7]:
            raise MalformedError("it was cut short or garbled on the way")
        return _unpack(Unpacker(_inflate(data[7:], 2 * limits.size), limits.weight), limits)
    except (MalformedError, ValueError, OverflowError, zlib.error) as error:
        cause = error if isinstance(error, MalformedError) else "it holds a value that cannot be read"
        raise SyncError(f"{name} was refused: {cause}. Nothing was stored; have it sent again.") from error


def _inflate(body: bytes, most: int) -> bytes:
    if body[:1] == b"\0":
        return body[1:]
    inflater = zlib.decompressobj(wbits=-15)
    data = inflater.decompress(body[1:], most)
    if not inflater.eof:
        raise MalformedError(f"it expands to over the limit of {most >> 20} MB, or ends too soon")
    return data


def _unpack(source: Unpacker, limits: Limits) -> Bundle:
    year = source.count(LAST_YEAR)
    source.new_year = dt.date(year, 1, 1)
    project, sender, recipient = (source.text(MAX_NAME) for _ in range(3))
    if year < FIRST_YEAR or not all(name.strip() and name.isprintable() for name in (project, sender, recipient)):
        raise MalformedError("it does not name its season, sender and recipient")
    bundle = Bundle(project, year, sender, recipient, serial=source.count(2**31))
    bundle.wanted, more = divmod(source.count(2 * REQUEST_LIMITS.changes + 1), 2)
    bundle.more = bool(more)
    heads, changes = source.count(MAX_HEADS), source.count()
    if changes > limits.changes:
        raise MalformedError(f"it holds over the limit of {limits.changes:,} changes")
    size = _head_bytes(bundle)
    whole_letters = None if size == WRITER_BYTES else size * 8 // 5
    bundle.heads = [(short_id(source.take(size))[:whole_letters], source.count()) for _ in range(heads)]
    bundle.changes = list(read_changes(source, changes, bundle.writers))
    if not source.finished:
        raise MalformedError("it goes on after its last change")
    return bundle


def _head_bytes(bundle: Bundle) -> int:
    return SHORT_HEAD_BYTES if bundle.serial else WRITER_BYTES
