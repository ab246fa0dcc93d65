import signal

import pytest

from tests.public import PUBLIC_DATA


@pytest.fixture(scope="session", autouse=True)
def hear_interrupts():
    """A shell's background jobs ignore Ctrl-C, and so would the tests of it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("set EVOSCOPE_PUBLIC_DATA to the folder of public data")
    return PUBLIC_DATA
