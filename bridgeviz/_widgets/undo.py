"""The scenarios that a page has left, to go back and forth among."""

from collections import deque
from dataclasses import replace
from typing import Any

_MOST_STEPS = 200


class Undo:
    def __init__(self) -> None:
        self._stacks: dict[str, deque[Any]] = {
            "undo": deque(maxlen=_MOST_STEPS),
            "redo": deque(maxlen=_MOST_STEPS),
        }
        self._gesture: object = None

    @property
    def possible(self) -> dict[str, bool]:
        return {way: bool(stack) for way, stack in self._stacks.items()}

    def record(self, before: Any, after: Any, gesture: object = None) -> None:
        """The changes of one gesture, such as a drag, are one step. A change of tab is none."""
        if replace(before, view=after.view) == after:
            return
        if gesture is None or gesture != self._gesture:
            self._stacks["undo"].append(before)
        self._stacks["redo"].clear()
        self._gesture = gesture

    def step(self, way: str, present: Any) -> Any:
        """The scenario after an "undo" or a "redo"."""
        if not self._stacks[way]:
            return present
        self._gesture = None
        self._stacks["redo" if way == "undo" else "undo"].append(present)
        return self._stacks[way].pop()
