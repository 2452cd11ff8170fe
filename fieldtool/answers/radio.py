"""The brief, in lines fit to be read aloud or sent as satellite texts."""

import re
import textwrap
import unicodedata
import zlib

from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import Part, lines
from fieldtool.answers.run_brief import RunBrief
from fieldtool.answers.run_faults import missing_records
from fieldtool.store.queries import last_logged_day
from fieldtool.store.season import Season
from fieldtool.wording import short_date, whole

LINE_LENGTH, LONGEST_NAME = 130, 20
# A line never breaks within these, which would part a number from its meaning.
_PHRASE = re.compile(r"(UNDER |OVER )?\d+ PCT (AT OR )?(BELOW|WITHIN|ABOVE)|RANGE \d+ TO \d+")
_CHECK = re.compile(r"(.*) CK (\d\d)")


def summary(season: Season, as_of: str | None = None, day: str | None = None) -> list[str]:
    """Each line stands alone: it has the project, the date, its number among the lines, its run, and a check code.

    The lines are dated `day`, or else `as_of`, or else the last day with a record.
    """
    simulated = " SIMULATED" if season.settings.get("simulated") else ""
    date = short_date(day or as_of or last_logged_day(season))
    heading = f"{_plain(season.project)[:LONGEST_NAME].strip()}{simulated} {_plain(date)}".strip()
    room = LINE_LENGTH - len(f"{heading} 99/99.  CK 00")
    bodies: list[str] = []
    for run in brief(season, as_of):
        _add_run(bodies, run, room)
    if not bodies:
        is_incomplete = any(notice.is_serious for notice in missing_records(season))
        bodies = ["NO ESTIMATES YET. CAUTION, THIS FILE IS INCOMPLETE." if is_incomplete else "NO ESTIMATES YET."]
    numbered = [f"{heading} {number}/{len(bodies)}. {body}" for number, body in enumerate(bodies, start=1)]
    return [f"{line} CK {_code(line)}" for line in numbered]


def is_intact(line: str) -> bool:
    """Case, spaces and punctuation may differ, as they will in a line taken down by ear."""
    found = _CHECK.fullmatch(" ".join(line.upper().split()).rstrip("."))
    return bool(found and _code(found[1]) == found[2])


def _add_run(bodies: list[str], run: RunBrief, room: int) -> None:
    """Its name, with any doubt, starts its first sentence and every further line that it runs on to."""
    name = _plain(run.title.replace(",", ""))[: room // 2].strip()
    if run.serious_notices:
        name += " IN DOUBT,"
    for place, sentence in enumerate(_sentences(run)):
        added = sentence if place else f"{name} {sentence}"
        if bodies and len(f"{bodies[-1]} {added}") <= room:
            bodies[-1] += f" {added}"
        else:
            bodies += _broken(name, sentence, room)


def _broken(name: str, sentence: str, room: int) -> list[str]:
    """A line that starts in mid-sentence says so, or its first number could be taken for the count."""
    joined = _PHRASE.sub(lambda phrase: phrase[0].replace(" ", "_"), sentence)
    parts = textwrap.wrap(joined, room, initial_indent=f"{name} ", subsequent_indent=f"{name} CONTINUED, ")
    return [part.replace("_", " ") for part in parts]


def _sentences(run: RunBrief) -> list[str]:
    """A caution comes straight after the count that it is about."""
    first, *rest = lines(run)
    cautions = [f"Caution, {line.text}" for line in rest if line.part is Part.SERIOUS]
    count = first.text
    if run.to_date and run.to_date.that_day is not None:
        count += f", {whole(run.to_date.that_day)} that day"
    texts = [count, *cautions, *(line.text for line in rest if line.part is not Part.SERIOUS)]
    return [_plain(f"{text.rstrip('.')}.") for text in texts]


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
    text = re.sub(r"(?<=\d),(?=\d)", "", text).replace("%", " PCT").replace("(AUC)", "").replace("'S ", "S ")
    text = re.sub(r" \((-?\d+) TO (-?\d+)\)", r", RANGE \1 TO \2,", text)
    text = re.sub(r"\s*([;:] | \()", ", ", text).replace(")", "").replace(",,", ",").replace(",.", ".")
    return " ".join(re.sub(r"[^A-Z0-9.,/-]", " ", text).split())


def _code(text: str) -> str:
    return f"{zlib.crc32(re.sub(r'[^A-Z0-9]', '', text).encode()) % 100:02d}"
