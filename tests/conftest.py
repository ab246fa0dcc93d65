from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's files, which is no part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data is not beside this checkout")
    return folder
