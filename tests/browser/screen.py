"""Working the dashboard with a mouse, and checking that it fits."""

from playwright.sync_api import expect

_OVERFLOW = """(view) => {
    const slot = view.parentElement.getBoundingClientRect();
    const parts = [view, ...view.querySelectorAll(":scope > .es-body, :scope > .es-body > *, :scope > .es-legend")];
    return Math.max(...parts.map((part) => part.getBoundingClientRect().bottom - slot.bottom));
}"""


def press(tab, name):
    tab.page.get_by_role("button", name=name).click()


def open_tab(tab, title):
    tab.page.locator(".es-dashboard").get_by_role("tab", name=title).click()
    tab.settle()


def download(tab, menu, item):
    tab.page.get_by_role("button", name=menu, exact=True).click()
    with tab.page.expect_download() as arriving:
        tab.page.get_by_role("dialog").get_by_role("button", name=item).click()
    return arriving.value.path().read_bytes()


def assert_one_screen(tab, *views):
    """The whole dashboard is in the window, and each of these views is whole in its panel."""
    for name in views:
        expect(tab.page.locator(f".es-slot > .es-{name}")).to_be_visible()
    tab.settle()
    expect(tab.page.locator(".es-dashboard")).to_be_in_viewport(ratio=0.999)
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    for name in views:
        assert tab.page.locator(f".es-slot > .es-{name}").evaluate(_OVERFLOW) <= 1, name
