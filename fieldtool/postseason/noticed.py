"""The notices of a stock or a result, beside the list of texts that scripts know as `warnings`."""

from collections.abc import Iterable, Sequence

from fieldtool.notices import Notice, note

# A part left out of a figure makes a serious notice once it is this share of the whole.
SERIOUS_SHARE = 0.1


def notices_for(texts: Sequence[str], issued: Iterable[Notice]) -> list[Notice]:
    """A script may add to a list of warnings or take from it, so that list says which notices stand."""
    by_text = {notice.text: notice for notice in issued}
    return [by_text.get(text) or note("added_by_script", text) for text in texts]


def serious_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: not notice.is_serious)
