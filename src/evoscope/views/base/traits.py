"""The two kinds of trait that traitlets lacks. Their first type argument also becomes their TypeScript type."""

import copy
from collections.abc import Mapping
from typing import Any, TypeVar

import traitlets

from evoscope.views.base.wire import to_wire

_Held = TypeVar("_Held")
_Given = TypeVar("_Given")


class _Eager(traitlets.TraitType[_Held, _Given]):
    """A trait that decides for itself what counts as a change. traitlets has no public hook for that."""

    allow_none = True

    def changed(self, old: Any, given: Any, new: Any) -> bool:
        return True

    def set(self, obj: traitlets.HasTraits, value: _Given) -> None:
        name, values = str(self.name), obj._trait_values
        new = self._validate(obj, value)
        old, values[name] = values.get(name, self.default_value), new
        if self.changed(old, value, new):
            obj._notify_trait(name, old, new)


class Scene(_Eager[_Held, _Held]):
    """What Python computed and the browser draws. Arrays go as buffers.

    Every assignment is sent, since comparing arrays would cost more than sending them.
    """

    default_value = None
    metadata = {"sync": True, "to_json": to_wire, "computed": True}  # noqa: RUF012


class Choice(_Eager[_Held, _Given]):
    """A user's choice that the view's validator checks: `Choice[what it holds, what it may be given](default)`."""

    def __init__(self, default: Any = None) -> None:
        super().__init__(default)
        self.default_value = default

    def default(self, obj: Any = None) -> Any:
        return copy.copy(self.default_value)

    def _validate(self, obj: Any, value: Any) -> Any:
        # traitlets would let None past the validator.
        return value if obj._cross_validation_lock else self._cross_validate(obj, value)

    def changed(self, old: Any, given: Any, new: Any) -> bool:
        edited_in_place = given is old and new is not old and isinstance(old, list | dict)
        # Python calls {"x": [0]} and {"x": [False]} equal, but they brush different categories.
        return edited_in_place or bool(old != new) or (isinstance(new, Mapping) and repr(old) != repr(new))
