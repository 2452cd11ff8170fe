"""The day's summary, in lines fit to be read aloud or sent as satellite texts."""

import re
import textwrap
import unicodedata
import zlib

from fieldtool.answers.headline import brief, headline_results, subject
from fieldtool.inseason.result import Estimate, day_of
from fieldtool.store.season import Season
from fieldtool.wording import counted, short_date

LINE_LENGTH, LONGEST_NAME = 130, 20
_CHECK = re.compile(r"(.*) CK (\d\d)")


def summary(season: Season, day: str) -> list[str]:
    """Each line stands alone: it has the project, the date, its number among the lines, and a check code."""
    results = headline_results(season, day)
    names = [subject(result, with_site=False) for result in results]
    items = [_item(result, day, with_site=names.count(name) > 1) for name, result in zip(names, results, strict=True)]
    simulated = " SIMULATED" if season.settings.get("simulated") else ""
    heading = f"{_plain(season.project)[:LONGEST_NAME].strip()}{simulated} {_plain(short_date(day))}".strip()
    room = LINE_LENGTH - len(f"{heading} 99/99.  CK 00")
    bodies: list[str] = []
    for item in (piece for text in items or ["NO ESTIMATES YET."] for piece in textwrap.wrap(text, room)):
        if bodies and len(f"{bodies[-1]} {item}") <= room:
            bodies[-1] += f" {item}"
        else:
            bodies.append(item)
    lines = [f"{heading} {number}/{len(bodies)}. {body}" for number, body in enumerate(bodies, start=1)]
    return [f"{line} CK {_code(line)}" for line in lines]


def is_intact(line: str) -> bool:
    """Case, spaces and punctuation may differ, as they will in a line taken down by ear."""
    found = _CHECK.fullmatch(" ".join(line.upper().split()).rstrip("."))
    return bool(found and _code(found[1]) == found[2])


def _item(result: Estimate, day: str, *, with_site: bool) -> str:
    figure = re.sub(r" fry\b|, \d+ nights?", "", brief(result))
    if result.name == "weir" and result.details["series"]:
        last = result.details["series"][-1]
        today = f", {last['count']} that day" if last["count"] is not None else ", not counted that day"
        late = (day_of(day) - day_of(last["date"])).days
        figure += today if late <= 1 else f", {counted(late, 'day')} old"
    return _plain(f"{subject(result, with_site=with_site).replace(',', '')} {figure}.")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
    text = re.sub(r"(?<=\d),(?=\d)", "", text).replace("%", " PCT").replace(";", ",").replace("(AUC)", "")
    text = re.sub(r" \((\d+) TO (\d+)\)", r", RANGE \1 TO \2,", text).replace(",,", ",").replace(",.", ".")
    return " ".join(re.sub(r"[^A-Z0-9.,/-]", " ", text.replace(" (", ", ").replace(")", "")).split())


def _code(text: str) -> str:
    return f"{zlib.crc32(re.sub(r'[^A-Z0-9]', '', text).encode()) % 100:02d}"
