"""The one family of errors. Each message names the place, the cause and the cure."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from fieldtool.notices import Notice, Remedy, serious
from fieldtool.wording import listed

PROBLEMS_LISTED_SINGLY, PROBLEMS_SHOWN = 30, 200
NOTHING_IMPORTED = "Nothing was imported: "


class FieldtoolError(Exception):
    """Something a user can put right. The message is written to be shown as it is."""

    code = "refused"

    def __init__(self, *args: object, remedy: Remedy | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy

    @property
    def notice(self) -> Notice:
        return serious(self.code, super().__str__(), self.remedy)

    def __str__(self) -> str:
        return str(self.notice)

    def __rich__(self) -> object:
        """Textual prints this in place of a traceback, should one of these ever stop the screens."""
        from rich.text import Text

        return Text(f"Error: {self}")


class SeasonFileError(FieldtoolError):
    """The season file cannot be opened, read or written."""


class SyncError(FieldtoolError):
    """An exchange of changes was refused or cut short. Nothing is lost, and it can be tried again."""


class InvalidRecordError(FieldtoolError):
    """A record was refused. `problems` maps each bad field to what is wrong with it."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        self.problems = dict(problems)
        super().__init__("\n".join(f"{field}: {problem}" for field, problem in problems.items()))


class DuplicateRecordError(FieldtoolError):
    """A daily log already has a record for this key; `record_id` is that record."""

    def __init__(self, message: str, record_id: str) -> None:
        self.record_id = record_id
        super().__init__(message)


class ImportRefusedError(FieldtoolError):
    """Nothing was imported. `problems` has one line of text for each bad row, then the cures that hold for many."""

    def __init__(self, summary: str, problems: Sequence[str], cures: Iterable[str] = ()) -> None:
        self.summary, self.cures = summary, list(cures)
        self.problems = [*problems, *self.cures]
        self.digest = _digest(problems)
        super().__init__("\n  ".join([summary, *self.digest, *self.cures]))


def _digest(problems: Sequence[str]) -> list[str]:
    """In a long list, a problem that many lines share is given once."""
    lines = defaultdict(list)
    for problem in problems if len(problems) > PROBLEMS_LISTED_SINGLY else ():
        place, _, cause = problem.partition(": ") if problem.startswith("line ") else ("", "", problem)
        lines[cause].append(place.removeprefix("line "))
    shown = [f"line {listed(own)}: {cause}" if own[0] else cause for cause, own in lines.items()] or list(problems)
    hidden = len(shown) - PROBLEMS_SHOWN
    return shown[:PROBLEMS_SHOWN] + [f"and {hidden:,} more problems."] * (hidden > 0)


class SameRowsError(ImportRefusedError):
    """A file's fish seem to be stored already. `earlier` is the file that gave them, or None if they were typed."""

    def __init__(self, name: str, shared: int, new: int, earlier: str | None, *, renamed: bool) -> None:
        self.earlier, self.renamed = earlier, renamed and earlier is not None
        how = f"from {earlier}" if earlier else "as typed records"
        same = (
            f'If it is the same file under a new name, add --source "{earlier}".'
            if self.renamed
            else "If they are the same fish, take those rows out of the file."
        )
        super().__init__(
            f"{NOTHING_IMPORTED}{shared:,} of the {new:,} new rows of {name} are already stored, {how}.",
            [],
            [same, "If they are other fish, add --new-source."],
        )


class MissingDetailsError(FieldtoolError):
    """A release file needs more than the logs hold. `missing` maps each release detail to what it is."""

    def __init__(self, missing: Mapping[str, str]) -> None:
        self.missing = dict(missing)
        lines = [f"{name}: {meaning}" for name, meaning in missing.items()]
        cure = "Give each with --set NAME=VALUE, or keep them with: fieldtool define SEASON release NAME=VALUE..."
        super().__init__("\n  ".join(["No release file was written. RMIS also needs:", *lines, cure]))
