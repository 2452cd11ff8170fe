"""The two parts of an imported fish's id.

Its stem comes from the row alone, and is the same in every file of that name that has such a row. The rest also depends
on the rows around it, so that two crews' files do not share an id by chance.
"""

import re

STEM_LETTERS = 10
MARK_BITS = 19  # what the stem leaves of the id's 64

_IMPORTED = re.compile(r"i[a-z2-7]{13}")


def stem_of(record: str) -> str:
    """A typed record's is its whole id."""
    return record[:STEM_LETTERS] if _IMPORTED.fullmatch(record) else record
