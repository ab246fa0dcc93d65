import pytest

import evoscope as es


@pytest.fixture
def read_saved(tmp_path):
    """Save text or bytes under a name, and read that file."""

    def read(content, objectives=None, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return es.read(tmp_path / name, objectives, **options)

    return read
