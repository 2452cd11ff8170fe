"""The text in a saved mail, web page or messenger export, whatever it was wrapped in on the way.

Several mails may be run together in one file, with or without their headers, which a mail parser cannot
take apart. Since every line of a bundle has its own check, it is safe to undo each wrapping wherever it seems to be.
"""

import binascii
import codecs
import html
import re
import unicodedata
from collections.abc import Iterator

MAX_FORWARDS = 3

_BASE64 = re.compile(rb"^[A-Za-z0-9+/]{32,}+(?:[ \r]*+\n[A-Za-z0-9+/]++(?=[ \r]*+(?:[=\n]|\Z)))*+", re.MULTILINE)
_QUOTED_PRINTABLE = re.compile(rb"=([0-9A-Fa-f]{2})")
_ENTITY = re.compile(r"&#?\w{1,8};")
# An export may keep a message in a tag's attribute, so a tag that holds a line stays.
_TAG = re.compile(r"</?[A-Z](?:(?!FT1)[^<>]){0,1000}+>")
_ESCAPED_BREAK = re.compile(r"\\(?:PAR\b|LINE\b|[NRT])")
_DASH = re.compile("[\u2010-\u2015\u2212]")


def parts_of(data: bytes, depth: int = MAX_FORWARDS) -> Iterator[bytes]:
    """The file itself, and each body or attachment that it holds in base64."""
    yield data
    if depth:
        for block in _BASE64.findall(_as_utf8(data)):
            try:
                decoded = binascii.a2b_base64(block + b"==")
            except binascii.Error:
                continue
            yield from parts_of(decoded, depth - 1)


def plain_capitals(data: bytes) -> str:
    data = _QUOTED_PRINTABLE.sub(lambda match: binascii.unhexlify(match[1]), re.sub(rb"=\r?\n", b"", _as_utf8(data)))
    text = _ENTITY.sub(lambda match: html.unescape(match[0]), data.decode(errors="replace"))
    text = unicodedata.normalize("NFKC", text).upper()
    return _DASH.sub("-", _ESCAPED_BREAK.sub(" ", _TAG.sub(" ", text)))


def _as_utf8(data: bytes) -> bytes:
    """UTF-16 with no byte-order mark, or joined to other text, is ASCII once its zeros are gone."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and b"FT1 " not in data:
        data = data.decode("utf-16", errors="replace").encode()
    return data.replace(b"\0", b"")
