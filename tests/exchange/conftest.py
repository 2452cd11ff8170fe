from pathlib import Path

import pytest

from fieldtool import ImportOptions, import_file


@pytest.fixture
def load(season):
    def run(form, content, name="file.csv", **options):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return import_file(season, form, name, ImportOptions(**options))

    return run


@pytest.fixture
def stored(season):
    return lambda form, *names: [tuple(row[name] for name in names) for row in season.rows(form)]
