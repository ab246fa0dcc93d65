"""The two kinds of trait that traitlets lacks. Their first type argument also becomes their TypeScript type."""

import copy
import threading
from collections.abc import Mapping
from typing import Any, TypeVar

import traitlets

from evoscope.views.base.wire import to_wire

_Held = TypeVar("_Held")
_Given = TypeVar("_Given")
# Browser messages, cells and background work run on different threads. Linked views change each other, so they share
# one lock: a lock each could deadlock.
STATE_LOCK = threading.RLock()

if not hasattr(traitlets.TraitType, "__class_getitem__"):
    # Colab's traitlets is older than its type arguments, which matter only to tools.
    traitlets.TraitType.__class_getitem__ = classmethod(lambda kind, _: kind)  # type: ignore[attr-defined]


class ChoiceError(traitlets.TraitError, ValueError):
    """A trait was given a value that it cannot take."""


def guard(trait: traitlets.TraitType[Any, Any]) -> None:
    """Make a trait change only under the state lock, and refuse a value with a `ValueError`."""
    if "set" in vars(trait):
        return
    unguarded = trait.set

    def guarded(obj: traitlets.HasTraits, value: Any) -> None:
        with STATE_LOCK:
            try:
                unguarded(obj, value)
            except traitlets.TraitError as error:
                raise ChoiceError(str(error)) from None

    vars(trait)["set"] = guarded


class _Eager(traitlets.TraitType[_Held, _Given]):
    """A trait that decides for itself what counts as a change. traitlets has no public hook for that."""

    allow_none = True

    def changed(self, old: Any, given: Any, new: Any) -> bool:
        return True

    def set(self, obj: traitlets.HasTraits, value: _Given) -> None:
        name, values = str(self.name), obj._trait_values  # noqa: SLF001
        new = self._validate(obj, value)
        old, values[name] = values.get(name, self.default_value), new
        if self.changed(old, value, new):
            obj._notify_trait(name, old, new)  # noqa: SLF001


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
        return value if obj._cross_validation_lock else self._cross_validate(obj, value)  # noqa: SLF001

    def changed(self, old: Any, given: Any, new: Any) -> bool:
        edited_in_place = given is old and new is not old and isinstance(old, list | dict)
        # Python calls {"x": [0]} and {"x": [False]} equal, but they brush different categories.
        return edited_in_place or bool(old != new) or (isinstance(new, Mapping) and repr(old) != repr(new))
