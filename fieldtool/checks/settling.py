"""Taking one of the choices that a conflict or a flag offers."""

from fieldtool.checks.review import check
from fieldtool.errors import FieldtoolError
from fieldtool.store import conflicts
from fieldtool.store.season import Season


def settle(season: Season, conflict_id: str, choice: int) -> str:
    """Take a choice of a conflict or a flag by its number, from 1, and give its label. One undo takes it back."""
    with season.action():
        if not conflict_id.startswith("f"):
            return conflicts.settle(season, conflict_id, choice)
        flag = next((flag for flag in check(season, include_accepted=True) if flag.id == conflict_id), None)
        if flag is None:
            raise conflicts.no_such_conflict(conflict_id)
        if not flag.choices:
            raise FieldtoolError("That flag offers no choices. Correct its records, or accept it.", code="no_choices")
        if not 1 <= choice <= len(flag.choices):
            raise FieldtoolError(f"That flag has choices 1 to {len(flag.choices)}. Give one of them.")
        label, apply = flag.choices[choice - 1]
        apply(season)
    return label
