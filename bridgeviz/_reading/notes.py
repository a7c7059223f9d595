"""What a reading has to tell the user: errors, the warning and the notes."""

from collections.abc import Iterable
from itertools import islice

SHOWN = 20


class ReadError(ValueError):
    """A table cannot be read. `option` is the keyword that settles it, with one of `choices`."""

    def __init__(self, message: str, option: str | None = None, choices: Iterable = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, list(choices)


class DataWarning(UserWarning):
    """Something in a table was changed or left out; `attrs["reading"]` has the details."""


def ask(cause: str, option: str, choices: Iterable) -> ReadError:
    choices = list(choices)
    listed = ", ".join(repr(choice)[:60] for choice in choices[:60])
    listed += f" and {len(choices) - 60:,} more" if len(choices) > 60 else ""
    return ReadError(f"{cause}. Pass {option}= (choices: {listed or 'none'}).", option, choices)


class Notes:
    """Sentences about one reading.

    Rows past the first few of a kind go to `more`, which is stored as one string: pandas
    deep-copies attrs at nearly every operation, and a string costs nothing to copy.
    """

    def __init__(self) -> None:
        self.shown: list[str] = []
        self.more: list[str] = []
        self.changes: list[str] = []

    def add(self, sentence: str, *, warn: bool = False) -> None:
        self.shown.append(sentence)
        if warn:
            self.changes.append(sentence)

    def rows(self, kind: str, sentences: Iterable[str], *, warn: bool = True) -> None:
        sentences = iter(sentences)
        first, rest = list(islice(sentences, SHOWN)), list(sentences)
        self.shown += first
        self.more += rest
        if rest:
            self.shown.append(f"{len(rest):,} more {kind} are listed in more_notes.")
        if first and warn:
            examples = " ".join(first[:3]) + (" …" if len(first) > 3 else "")
            self.changes.append(f"{kind.capitalize()} ({len(first) + len(rest):,}): {examples}")
