"""What to say of an inbox once it has been read, in a few lines however many camps sent to it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fieldtool.notices import Notice, note
from fieldtool.wording import counted, listed

if TYPE_CHECKING:
    from fieldtool_sync.receiving import Received

MOST_LISTED_SINGLY, MOST_OF_A_KIND, MOST_NAMES = 6, 3, 40


def report(seasons: Sequence["Received"], passed_over: Sequence[str] = ()) -> list[Notice]:
    said = _bundles_read(seasons)
    if released := sum(season.released for season in seasons):
        said.append(note("bundles_released", f"{counted(released, 'more change')} from bundles that were waiting."))
    if passed_over:
        said.append(note("files_passed_over", f"Passed over: {listed(passed_over, MOST_LISTED_SINGLY)}."))
    if len(seasons) == 1:
        return said + shortened(seasons[0].notices)
    return said + shortened(_of_season(notice, season.season) for season in seasons for notice in season.notices)


def _of_season(notice: Notice, season: str) -> Notice:
    """One that is about no laptop is about the season, and names it already."""
    if not notice.about:
        return replace(notice, about=season)
    return replace(notice, text=f"{season}: {notice.text}", about=f"{notice.about} ({season})")


def shortened(notices: Iterable[Notice]) -> list[Notice]:
    """The first few of each kind in full, and the rest by what they are about."""
    by_kind = defaultdict(list)
    for notice in notices:
        by_kind[notice.code, notice.severity].append(notice)
    said = []
    for (code, severity), alike in by_kind.items():
        rest = alike[MOST_OF_A_KIND:]
        if len(rest) < 2 or not all(notice.about for notice in rest):
            said += alike
        else:
            names = listed(dict.fromkeys(notice.about for notice in rest), MOST_NAMES)
            said += [*alike[:MOST_OF_A_KIND], Notice(code, severity, f"Likewise: {names}.")]
    return said


def _bundles_read(seasons: Sequence["Received"]) -> list[Notice]:
    taken = [(season, arrival.bundle, new) for season in seasons for arrival, new in season.taken]
    repeated = [arrival for season in seasons for arrival in season.repeated]
    lines = []
    if len(taken) > MOST_LISTED_SINGLY:
        senders = {(season.season, bundle.sender) for season, bundle, _ in taken}
        of_seasons = f" in {counted(len({name for name, _ in senders}), 'season')}" if len(seasons) > 1 else ""
        changes = counted(sum(new for _, _, new in taken), "new change")
        lines.append(f"{len(taken):,} bundles from {counted(len(senders), 'laptop')}{of_seasons}: {changes}.")
    else:
        for season, bundle, new in taken:
            of_season = f" ({season.season})" if len(seasons) > 1 else ""
            lines.append(f"Bundle {bundle.serial} from {bundle.sender}{of_season}: {counted(new, 'new change')}.")
    if len(repeated) == 1:
        bundle = repeated[0].bundle
        lines.append(f"Bundle {bundle.serial} from {bundle.sender}: 0 new changes. It was read or written here before.")
    elif repeated:
        lines.append(f"{len(repeated):,} bundles were read or written here before: 0 new changes.")
    return [note("bundle_read", line) for line in lines]
