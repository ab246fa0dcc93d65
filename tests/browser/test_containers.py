"""Views in ipywidgets' containers, and under `layout`."""

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import TABLES
from tests.browser.harness import wait_until

PAIR = f"{TABLES}import ipywidgets as w\nfew = designs(30)\na, b = es.ParallelCoordinates(few), es.Table(few)\n"


def sizes(lab):
    """Each shown view's width and height, and the width of the cell's output."""
    return lab.page.evaluate(
        """() => [
            [...document.querySelectorAll(".es-view")].filter((view) => view.offsetWidth)
                .map((view) => [view.offsetWidth, view.offsetHeight]),
            document.querySelector(".jp-OutputArea-output:has(.es-view)").clientWidth,
        ]"""
    )


@pytest.mark.parametrize(
    ("container", "shares"),
    [
        ("w.HBox([a, b])", [0.5, 0.5]),
        ("w.Box([a, b])", [0.5, 0.5]),
        ("w.HBox([w.VBox([w.Label('left'), a]), w.VBox([b])])", [0.5, 0.5]),
        ("w.VBox([a, b], layout={'align_items': 'center'})", [1, 1]),
        ("w.GridBox([a, b], layout={'grid_template_columns': '2fr 1fr'})", [2 / 3, 1 / 3]),
        ("w.Tab([a, b])", [1]),
        ("w.Accordion([a, b], selected_index=1)", [1]),
        ("w.Stack([a, b], selected_index=0)", [1]),
        ("out = w.Output()\nwith out: display(a)\nw.HBox([out, b])", [0.5, 0.5]),
    ],
)
def test_views_share_a_container_s_width(lab, container, shares):
    lab.show(f"{PAIR}{container}", visible=len(shares))
    views, whole = sizes(lab)
    assert [width / whole for width, _ in views] == pytest.approx(shares, abs=0.06)
    assert min(height for _, height in views) > 200


def test_a_neighbour_keeps_its_own_width(lab):
    lab.show(f"{PAIR}w.HBox([w.IntSlider(layout={{'width': '250px'}}), a])")
    [(width, _)], whole = sizes(lab)
    assert width == pytest.approx(whole - 250, abs=20)


def test_layout_is_obeyed_and_followed(lab):
    lab.show(f"{PAIR}a.layout.width, a.layout.height = '500px', '260px'\nw.HBox([a, b])", visible=2)
    assert sizes(lab)[0][0] == [500, 260]
    expect(lab.page.locator(".es-parallel.es-fill")).to_have_count(1)
    lab.run("a.layout = w.Layout(width='400px', height='640px')")
    wait_until(lambda: sizes(lab)[0][0] == [400, 640], "the new layout")
    wait_until(lambda: lab.page.locator(".es-parallel .es-stage").first.bounding_box()["height"] > 440, "the lines")
    lab.run("a.layout.height = None")
    expect(lab.page.locator(".es-fill")).to_have_count(0)


@pytest.mark.parametrize(
    "container",
    [
        "w.HBox([a, b], layout={'height': '260px'})",
        "w.TwoByTwoLayout(top_left=a, top_right=b, height='260px')",
        "grid = w.GridspecLayout(1, 2, height='260px'); grid[0, 0], grid[0, 1] = a, b\ngrid",
        "a.layout.max_height = b.layout.max_height = '260px'\nw.VBox([a, b])",
    ],
)
def test_views_fit_a_height_that_their_container_imposes(lab, container):
    lab.show(f"{PAIR}{container}", visible=2)
    expect(lab.page.locator(".es-fill:not(.es-successor)")).to_have_count(2)
    assert [height for _, height in sizes(lab)[0]] == pytest.approx([260, 260], abs=6)
