"""Code lists, with their aliases."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from fieldtool.forms.names import fold_code
from fieldtool.wording import quoted


class CodeList:
    def __init__(self, aliases_by_code: Mapping[str, Iterable[str]], retired: Collection[str] = ()) -> None:
        """A retired code is not offered, but is still read in files, where older records have it."""
        self.aliases = aliases_by_code
        self.codes = [code for code in aliases_by_code if code not in retired]
        self._by_spelling = {
            fold_code(alias): code for code, aliases in aliases_by_code.items() for alias in aliases
        } | {fold_code(code): code for code in aliases_by_code}

    def find(self, text: str) -> str | None:
        """A plural such as reds or humpies is read too."""
        word = fold_code(text)
        if word not in self._by_spelling:
            word = re.sub(r"(?<=[a-z]{3})s$", "", re.sub(r"ies$", "y", word))
        return self._by_spelling.get(word)


def expand_abbreviation(text: str, *choice_lists: Sequence[str]) -> str | None:
    """The one choice that starts with the text, or has it as initials, in the first list with any."""
    start = fold_code(text)
    for choices in choice_lists:
        matches = [
            choice
            for choice in choices
            if fold_code(choice).startswith(start) or "".join(w[0] for w in choice.lower().split()) == start
        ]
        if start and len(matches) > 1:
            raise ValueError(f"{quoted(text)} could be {' or '.join(matches[:4])}. Type more letters.")
        if start and matches:
            return matches[0]
    return None
