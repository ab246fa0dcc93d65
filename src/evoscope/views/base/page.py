"""Write a view, and the models that it refers to, as one HTML file."""

import base64
import html
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import ipywidgets

from evoscope.views.base.hosts.shared_model import SharedModel
from evoscope.views.base.wire import to_wire

_HOST_TRAITS = {*ipywidgets.DOMWidget.class_trait_names(), "_esm", "_css", "_anywidget_id"}
# The policy is there to keep the page off the network. Browser automation needs eval.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; style-src 'unsafe-inline'; img-src data: blob:"
)


@cache
def bundle_text(name: str) -> str:
    """Return one of the built front-end files."""
    return (Path(__file__).parents[1] / "static" / name).read_text(encoding="utf-8")


def page_html(root: ipywidgets.Widget, title: str, part_of: Callable[[Any], tuple[str, dict[str, Any]] | None]) -> str:
    """Return a page that draws `root` with no kernel, and that the browser will not let reach the network.

    `part_of` gives a view's bundle and the traits that it adds on a page, and None for any other model.
    """
    models: dict[str, dict[str, Any]] = {}
    references: dict[int, str] = {}
    buffers: list[str] = []

    def add(model: ipywidgets.Widget) -> str | None:
        if id(model) not in references:
            part = part_of(model)
            if part is None and not isinstance(model, SharedModel):
                return None
            reference = references[id(model)] = f"model-{len(references)}"
            bundle, extra = part or (None, {})
            models[reference] = {"state": state_of(model, extra), **({"bundle": bundle} if bundle else {})}
        return references[id(model)]

    def state_of(model: ipywidgets.Widget, extra: dict[str, Any]) -> dict[str, Any]:
        state = {"_busy": "", "_error": "", **to_wire(extra)}
        for name in sorted(set(model.keys) - _HOST_TRAITS - set(state)):
            value = getattr(model, name)
            if isinstance(value, ipywidgets.Widget):
                state[name] = add(value)
            else:
                state.update(model.get_state(name))
        return state

    def set_aside(buffer: Any) -> dict[str, int]:
        # A browser parses a template's text twice as fast as a script's.
        buffers.append(f"<template>{base64.b64encode(buffer).decode()}</template>")
        return {"buffer": len(buffers) - 1}

    top = add(root)
    names = sorted({model["bundle"] for model in models.values() if "bundle" in model})
    saved = {"root": top, "models": models, "bundles": {name: bundle_text(f"{name}.js") for name in names}}
    # With no "<" left in it, no cell can end the script element early.
    data = json.dumps(saved, default=set_aside, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    styles = "".join(bundle_text(f"{name}.css") for name in [*names, "page"])
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<title>{html.escape(title)}</title><link rel="icon" href="data:,">\n<style>{styles}</style></head>\n'
        "<body><main></main><noscript>This page needs JavaScript.</noscript>\n"
        f'<div id="es-buffers" hidden>{"".join(buffers)}</div>\n'
        f'<script id="es-saved" type="application/json">{data}</script>\n'
        f'<script type="module">{bundle_text("page.js")}</script></body></html>\n'
    )
