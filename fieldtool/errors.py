"""The one family of errors. Each message names the place, the cause and the cure."""

from collections.abc import Mapping, Sequence


class FieldtoolError(Exception):
    """Something a user can put right. The message is written to be shown as it is."""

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
    """Nothing was imported. `problems` has one line of text for each bad row."""

    def __init__(self, summary: str, problems: Sequence[str]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join([summary, *(f"  {problem}" for problem in problems)]))
