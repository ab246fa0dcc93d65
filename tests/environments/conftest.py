from tests.browser.conftest import browser, tab  # noqa: F401
