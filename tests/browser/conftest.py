import pytest

from tests.browser.harness import Server, Session, Tab, chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def lab_server(tmp_path_factory):
    with Server("lab", tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="session")
def voila_server(tmp_path_factory):
    with Server("voila", tmp_path_factory.mktemp("voila")) as server:
        yield server


@pytest.fixture(scope="session")
def open_lab(browser, lab_server):
    session = Session(browser, lab_server)
    yield session
    session.close()


@pytest.fixture
def lab(open_lab):
    """A JupyterLab notebook. Tests share its kernel, which saves ten seconds each."""
    open_lab.errors.clear()
    yield open_lab
    errors = list(open_lab.errors)
    open_lab.reset()
    assert not errors


@pytest.fixture
def voila(browser, voila_server):
    session = Session(browser, voila_server)
    yield session
    errors = list(session.errors)
    session.close()
    assert not errors


@pytest.fixture
def tab(browser):
    """An empty page, for saved views and the command line's server."""
    opened = Tab(browser)
    yield opened
    opened.page.close()
    assert not opened.errors
