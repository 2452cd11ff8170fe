"""What an import did."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fieldtool.forms.spec import Values
from fieldtool.notices import Notice
from fieldtool.wording import counted


@dataclass
class ImportResult:
    added: int = 0
    updated: int = 0
    removed: int = 0
    unchanged: int = 0
    not_revived: int = 0  # rows whose records were deleted, or moved to another key, after an earlier import
    notes: list[str] = field(default_factory=list)
    skipped: int = 0  # lines set aside by `skip_bad`
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # what each was read as; "" if unused
    first_records: list[Values] = field(default_factory=list, compare=False)
    notices: list[Notice] = field(default_factory=list, compare=False)  # the notes, with their codes and remedies

    def set_notices(self, notices: Sequence[Notice]) -> None:
        self.notices, self.notes = list(notices), [str(notice) for notice in notices]

    @property
    def is_empty(self) -> bool:
        return not any((self.added, self.updated, self.removed, self.unchanged, self.not_revived, self.skipped))

    def summary(self, *, dry_run: bool = False) -> str:
        verb = "would be " if dry_run else ""
        others = {
            f"{verb}updated": self.updated,
            f"{verb}removed": self.removed,
            "already stored": self.unchanged,
            "deleted or moved since an earlier import, and left so": self.not_revived,
        }
        parts = [f"{counted(self.added, 'record')} {verb}added", *(f"{n:,} {what}" for what, n in others.items() if n)]
        if self.skipped:
            parts.append(f"{counted(self.skipped, 'line')} {verb}skipped")
        return "; ".join(parts)
