import pytest

import evoscope as es


@pytest.fixture
def follow():
    """`es.follow`, looking only when asked, and closed after the test."""
    boards = []

    def opened(source, objectives=None, every=1e6, **options):
        boards.append(es.follow(source, objectives, every, **options))
        return boards[-1]

    yield opened
    for board in boards:
        board.close()
