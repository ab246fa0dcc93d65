"""Finding places on the parallel coordinates and the scatter plot, for a real mouse."""

from pathlib import Path

TABLES = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\nfrom tests.tables import *\n"


def axis(tab, name):
    return tab.page.locator(f'.es-parallel-axis[data-axis="{name}"]').first


def on_axis(tab, name, height):
    """The point that lies `height` of the way up an axis's scale."""
    spine = axis(tab, name).locator(".es-parallel-spine")
    x, top, bottom = spine.evaluate(
        """(line) => {
            line.scrollIntoView({block: "nearest", behavior: "instant"});
            const box = line.getBoundingClientRect();
            return [box.x, box.top, box.bottom];
        }"""
    )
    return x, bottom - height * (bottom - top)


def brush(tab, name, start, end):
    tab.settle()
    tab.drag(on_axis(tab, name, start), on_axis(tab, name, end))


def stage_picture(tab):
    return tab.screenshot(selector=".es-parallel .es-stage")


def in_plot(tab, across, up):
    """The point that lies those shares of the way along the scatter plot's two scales."""
    box = tab.page.locator(".es-scatter-scales").first.bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]
