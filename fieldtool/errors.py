"""The one family of errors. Each message names the place, the cause and the cure."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

from fieldtool.notices import Definition, Notice, Option, Remedy, all_of, serious
from fieldtool.wording import listed

PROBLEMS_LISTED_SINGLY, PROBLEMS_SHOWN = 30, 200
NOTHING_IMPORTED = "Nothing was imported: "


class FieldtoolError(Exception):
    """Something a user can put right. Tell one from another by `code`; a front end words its `notice`."""

    code = "refused"

    def __init__(self, *args: object, remedy: Remedy | None = None, code: str | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy
        if code:
            self.code = code

    @classmethod
    def of(cls, notice: Notice) -> Self:
        return cls(notice.text, remedy=notice.remedy, code=notice.code)

    @property
    def notice(self) -> Notice:
        """All of the refusal, as one notice."""
        return serious(self.code, super().__str__(), self.remedy)

    @property
    def notices(self) -> list[Notice]:
        """A refusal with many causes has a notice for each."""
        return [self.notice]

    def __str__(self) -> str:
        return str(self.notice)

    def __rich__(self) -> object:
        """Textual prints this in place of a traceback, should one of these ever stop the screens."""
        from rich.text import Text

        return Text(f"Error: {self}")


class SeasonFileError(FieldtoolError):
    """The season file cannot be opened, read or written."""

    code = "season_file"


class SyncError(FieldtoolError):
    """An exchange of changes was refused or cut short. Nothing is lost, and it can be tried again."""

    code = "sync_refused"


class InvalidRecordError(FieldtoolError):
    """A record was refused. `problems` maps each bad field to what is wrong with it."""

    code = "invalid_record"

    def __init__(self, problems: Mapping[str, str]) -> None:
        self.problems = dict(problems)
        super().__init__("\n".join(f"{field}: {problem}" for field, problem in problems.items()))

    @property
    def notices(self) -> list[Notice]:
        return [serious(self.code, f"{field}: {problem}") for field, problem in self.problems.items()]


class DuplicateRecordError(FieldtoolError):
    """A daily log already has a record for this key; `record_id` is that record."""

    code = "duplicate_record"

    def __init__(self, message: str, record_id: str) -> None:
        self.record_id = record_id
        super().__init__(message)


class RowProblem(NamedTuple):
    """What is wrong with a line of a file. Line 0 stands for a stored record that the file lacks."""

    line: int
    code: str
    cause: str
    field: str = ""  # as the file names it, if one field is at fault
    remedy: Remedy | None = None

    @property
    def text(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else self.cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.text}" if self.line else self.text


class ImportRefusedError(FieldtoolError):
    """Nothing was imported. `problems` has one line of text for each bad row, then the cures that hold for many.

    `row_problems` has the same rows with their lines and codes. `reason` is the summary less its `outcome`.
    """

    code = "import_refused"

    def __init__(
        self, summary: str, problems: Sequence[RowProblem | str], cures: Iterable[Remedy | str] = (), outcome: str = ""
    ) -> None:
        self.reason, self.summary = summary, outcome + summary
        self.row_problems = [RowProblem(0, "bad_row", row) if isinstance(row, str) else row for row in problems]
        of_rows = [row.remedy for row in self.row_problems if row.remedy]
        remedy = all_of([*of_rows, *(Remedy(cure) if isinstance(cure, str) else cure for cure in cures)])
        self.cures = remedy.sentences() if remedy else []
        self.problems = [*map(str, self.row_problems), *self.cures]
        self.digest = _digest(self.row_problems)
        super().__init__("\n  ".join([self.summary, *self.digest]), remedy=remedy)

    @property
    def notices(self) -> list[Notice]:
        rows = [serious(row.code, str(row), row.remedy) for row in self.row_problems]
        return [serious(self.code, self.summary, self.remedy), *rows]


def _digest(problems: Sequence[RowProblem]) -> list[str]:
    """In a long list, a problem that many lines share is given once."""
    if len(problems) <= PROBLEMS_LISTED_SINGLY:
        return [str(problem) for problem in problems]
    lines_by_text = defaultdict(list)
    for problem in problems:
        lines_by_text[problem.text].append(problem.line)
    shown = [f"line {listed(map(str, lines))}: {text}" if lines[0] else text for text, lines in lines_by_text.items()]
    if len(shown) <= PROBLEMS_SHOWN:
        return shown
    return [*shown[:PROBLEMS_SHOWN], f"and {len(shown) - PROBLEMS_SHOWN:,} more problems."]


class SameRowsError(ImportRefusedError):
    """A file's fish seem to be stored already. `earlier` is the file that gave them, or None if they were typed."""

    code = "same_rows"

    def __init__(self, name: str, shared: int, new: int, earlier: str | None, *, renamed: bool) -> None:
        self.earlier, self.renamed = earlier, renamed and earlier is not None
        how = f"from {earlier}" if earlier else "as typed records"
        if earlier and renamed:
            if_same = Remedy("If it is the same file under a new name, give its old name.", Option("source", earlier))
        else:
            if_same = Remedy("If they are the same fish, take those rows out of the file.")
        super().__init__(
            f"{shared:,} of the {new:,} new rows of {name} are already stored, {how}.",
            [],
            [if_same, Remedy("If they are other fish, say so.", Option("new_source"))],
            NOTHING_IMPORTED,
        )


class MissingDetailsError(FieldtoolError):
    """A release file needs more than the logs hold. `missing` maps each release detail to what it is."""

    code = "missing_release_details"

    def __init__(self, missing: Mapping[str, str]) -> None:
        self.missing = dict(missing)
        lines = [f"{name}: {meaning}" for name, meaning in missing.items()]
        keep = Remedy("Or keep them in the season's release details.", Definition("release", "NAME=VALUE..."))
        super().__init__(
            "\n  ".join(["No release file was written. RMIS also needs:", *lines]),
            remedy=Remedy("Give each with this export.", Option("set", "NAME=VALUE"), keep),
        )
