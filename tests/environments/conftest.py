from tests.browser.conftest import browser, lab, lab_server, open_lab, tab  # noqa: F401
