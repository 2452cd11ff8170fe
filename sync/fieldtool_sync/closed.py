"""What a laptop knows of its season being closed. The office's own record decides; this only tells the crew."""

from fieldtool.notices import Notice, note
from fieldtool.store.season import Season
from fieldtool.wording import printable

CLOSED_ON = "office/closed_on"  # a setting


def closed_notices(season: Season) -> list[Notice]:
    if not (day := season.settings.items.get(CLOSED_ON)):
        return []
    text = (
        f"The office closed this season on {printable(str(day)[:10])}. It holds any change sent since, "
        "and no one else gets that until the office accepts it."
    )
    return [note("season_closed", text)]
