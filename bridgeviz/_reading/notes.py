"""What a reading has to tell its user: errors, notes and the warning that sums them up.

The text of each is for people. Programs use the fields.
"""

from collections.abc import Iterable
from typing import Self

QUOTED_ROWS = 5
LISTED_CHOICES = 60


class ReadError(ValueError):
    """A table cannot be read, or can be read in more than one way.

    >>> import bridgeviz as bv
    >>> try:
    ...     bv.read_series(b"Date,USD,JPY\\n2024-01-15,1.09,159.7")
    ... except bv.ReadError as error:
    ...     print(error.option, error.choices)
    column ['USD', 'JPY']

    Attributes
    ----------
    cause : what is wrong, without the advice on keywords that ends the message.
    option : the keyword of `read_series` that settles it, or None.
    choices : the values to pick from for that keyword, where they can be listed.
    """

    def __init__(
        self,
        message: str,
        option: str | None = None,
        choices: Iterable[object] = (),
        *,
        advice: str = "",
    ) -> None:
        super().__init__(f"{message} {advice}".strip())
        self.cause = message
        self.option = option
        self.choices = list(choices)


class TooLargeError(ReadError):
    """Ends the search of an archive or a workbook, where a member's other errors do not."""


def ask(cause: str, option: str, choices: Iterable[object], otherwise: str = "") -> ReadError:
    """An error that one of `choices`, passed as `option`, settles."""
    choices = list(choices)
    listed = ", ".join(repr(choice)[:60] for choice in choices[:LISTED_CHOICES])
    if len(choices) > LISTED_CHOICES:
        listed += f" and {len(choices) - LISTED_CHOICES:,} more"
    advice = f"Pass {option}= (choices: {listed or 'none'})"
    if otherwise:
        advice += f", or {otherwise}"
    return ReadError(f"{cause}.", option, choices, advice=f"{advice}.")


class Note(str):
    """One thing that a reading found or did, however many rows it concerns."""

    kind: str  # a fixed word, such as "gaps" or "duplicates"
    caution: bool  # whether something was changed, left out or assumed on little evidence
    rows: int  # how many rows it sums up; 0 if it is not about rows
    summary: str  # the text without the rows that it quotes

    def __new__(
        cls, text: str, kind: str = "", caution: bool = False, rows: int = 0, summary: str = ""
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        note.caution = caution
        note.rows = rows
        note.summary = summary or str(text)
        return note

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """pandas deep-copies attrs at nearly every operation, and a note never changes."""
        return self


def assumption(kind: str, fact: str, advice: str) -> Note:
    """A caution whose summary leaves out the advice on keywords, which a page gives its own way."""
    return Note(f"{fact} {advice}", kind, caution=True, summary=fact)


class DataWarning(UserWarning):
    """Something in a table was changed, left out or assumed. `notes` has a note for each kind.

    >>> import bridgeviz as bv
    >>> import warnings
    >>> warnings.simplefilter("error", bv.DataWarning)
    >>> try:
    ...     bv.read_series(b"Date,x\\n2024-01-15,1\\n2024-01-15,1\\n2024-01-16,2")
    ... except bv.DataWarning as warning:
    ...     print([(note.kind, note.rows) for note in warning.notes])
    [('duplicates', 1)]
    >>> warnings.simplefilter("default", bv.DataWarning)
    """

    def __init__(self, message: str = "", notes: Iterable[Note] = ()) -> None:
        super().__init__(message)
        self.notes = list(notes)


class Notes:
    """The notes of one reading, as they are made."""

    def __init__(self) -> None:
        self.all: list[Note] = []
        self.unquoted: list[str] = []  # a sentence for each row that its note only counts

    @property
    def cautions(self) -> list[Note]:
        return [note for note in self.all if note.caution]

    def add(self, kind: str, text: str, *, caution: bool = False) -> None:
        self.all.append(Note(text, kind, caution))

    def add_rows(self, kind: str, heading: str, rows: list[str], *, caution: bool = True) -> None:
        """One note that counts `rows`, a sentence each, and quotes the first few."""
        if not rows:
            return
        counted = f"{heading} ({len(rows):,})"
        text = f"{counted}: {' '.join(rows[:QUOTED_ROWS])}"
        if len(rows) > QUOTED_ROWS:
            text += f" And {len(rows) - QUOTED_ROWS:,} more."
        self.all.append(Note(text, kind, caution, len(rows), f"{counted}."))
        self.unquoted += rows[QUOTED_ROWS:]
