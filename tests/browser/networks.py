"""Finding places on a moGram or a water map, for a real mouse."""

from tests.browser.gestures import TABLES

FRONTS = f"{TABLES}from tests.fronts import *\n"


def on_stage(tab, place, view="mogram"):
    """Where a point of the layout is on the page."""
    tab.settle()
    stage = tab.page.locator(f".es-{view}-stage")
    stage.scroll_into_view_if_needed()
    box, (x, y, scale) = stage.bounding_box(), map(float, stage.get_attribute("data-placement").split(","))
    return box["x"] + x + scale * place[0], box["y"] + y + scale * place[1]


def node(lab, row):
    """Where a node of the kernel's `view` is on the page."""
    return on_stage(lab, lab.value(f"view.graph.nodes[{row}]['position']"))
