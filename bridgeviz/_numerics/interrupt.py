"""Let a caller stop long work in another thread, which Ctrl-C cannot reach."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CALLBACK: ContextVar[Callable[[], object] | None] = ContextVar("callback", default=None)


@contextmanager
def checking(callback: Callable[[], object]) -> Iterator[None]:
    """Within this, long work calls `callback` every few tens of milliseconds. It may raise."""
    token = _CALLBACK.set(callback)
    try:
        yield
    finally:
        _CALLBACK.reset(token)


def check() -> None:
    if callback := _CALLBACK.get():
        callback()
