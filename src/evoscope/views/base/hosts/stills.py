"""The picture of a view that a saved notebook keeps.

It is an output of its own, which the live view hides. JupyterLab and nbconvert would never show a picture that shared
the widget's output: they prefer the widget, even when nothing is there to draw it.
"""

import base64
import html
import logging
import uuid
from collections.abc import Callable
from typing import Any

_log = logging.getLogger("evoscope")
# Without its kernel, the widget's own output is only a line of text that says so.
_HIDE_DEAD_WIDGET = (
    "<style>.jp-OutputArea-child:has(> * > .es-still img) + .jp-OutputArea-child:has(> .jupyter-widgets)"
    ":not(:has(> .jupyter-widgets *)) { display: none }</style>"
)


class Still:
    """One view's picture, in every output that shows the view."""

    def __init__(self) -> None:
        self.key = uuid.uuid4().hex
        """The outputs' display id, and the end of their class in the page."""
        self._filled = False

    def reserve(self, shell: Any) -> None:
        """Add an empty output to the running cell."""
        shell.display_pub.publish(self._output(""), transient={"display_id": self.key})

    def fill(self, shell: Any, draw: Callable[[], bytes], about: str) -> None:
        """Draw the picture, and put it in the outputs."""
        try:
            picture = base64.b64encode(draw()).decode()
        except Exception:
            _log.exception("The still picture of %s could not be drawn", about)
            return
        content = (
            f'{_HIDE_DEAD_WIDGET}<img src="data:image/png;base64,{picture}" alt="{html.escape(about)}"'
            ' style="max-width: 100%"><br><small>A still picture. Run the cell for the live view.</small>'
        )
        self._filled = True
        self._update(shell, {**self._output(content), "image/png": picture})

    def erase(self, shell: Any) -> None:
        """Empty the outputs."""
        if self._filled:
            self._update(shell, self._output(""))

    def _output(self, content: str) -> dict[str, str]:
        return {"text/html": f'<div class="es-still es-still-{self.key}">{content}</div>', "text/plain": ""}

    def _update(self, shell: Any, data: dict[str, str]) -> None:
        shell.display_pub.publish(data, transient={"display_id": self.key}, update=True)
