from contextlib import contextmanager

import pytest

from fieldtool import FieldtoolError
from fieldtool.cli.remedies import in_words


@contextmanager
def refused(code, *hints, match=None):
    """Expects a refusal with a notice of this code, for which the command line prints these hints."""
    with pytest.raises(FieldtoolError, match=match) as refusal:
        yield
    assert code in [notice.code for notice in refusal.value.notices]
    for hint in hints:
        assert f"({hint})" in in_words(refusal.value.notice)
    assert "--" not in str(refusal.value)
