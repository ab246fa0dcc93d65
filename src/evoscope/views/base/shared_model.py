"""State that several views read, sent to the browser once."""

from typing import Self

import ipywidgets


class SharedModel(ipywidgets.Widget):
    """A model with no view of its own, which closes when its last user lets go."""

    _users = 0

    def acquire(self) -> Self:
        """Count one more user."""
        self._users += 1
        return self

    def release(self) -> None:
        """Count one user fewer."""
        self._users -= 1
        if self._users == 0:
            self.close()
