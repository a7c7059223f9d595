"""A law's paths as a file, with the command and the code that draw them again."""

import io
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

import bridgeviz
import bridgeviz._writing as _writing
from bridgeviz._checks import Seed, fields_of, seed_or_fresh, whole
from bridgeviz._conditioning import drawing
from bridgeviz._conditioning.calendar import written
from bridgeviz._conditioning.methods import Bayesian, Method
from bridgeviz._conditioning.notation import as_text, points_as_text
from bridgeviz._conditioning.paths import Paths
from bridgeviz._conditioning.program import frequency, keywords, program
from bridgeviz._curve import Curve
from bridgeviz._processes import BY_NAME
from bridgeviz._writing import Name, Progress

if TYPE_CHECKING:
    import pandas as pd

    from bridgeviz._conditioning.law import Law


class Export:
    """The paths of `law.sample(n, ...)` as a CSV, xlsx or Parquet file, by the ending of its name.

    >>> import bridgeviz as bv
    >>> law = bv.condition(bv.Brownian(), start=0, end=1)
    >>> export = bv.Export(law, "paths.csv", 2, steps=1, seed=0, wide=True)
    >>> print(export.command)
    bridgeviz sample --start 0 --end 1 -n 2 --steps 1 --seed 0 --wide -o paths.csv
    >>> export.to_bytes()
    b't,0,1\\n0.0,0.0,0.0\\n1.0,1.0,1.0\\n'

    Nothing is drawn before `write` or `to_bytes`, but what cannot be written is refused at once.

    wide: a row for each time and a column for each path, in place of a row for each point.
    highs_lows: add the true extremes of the step that ends at each point.
    rows, columns: the size of the table, without its header.
    """

    def __init__(
        self,
        law: "Law",
        name: Name,
        n: int = 1,
        steps: int | None = None,
        *,
        times: Any = None,
        seed: Seed = None,
        method: Method = None,
        wide: bool = False,
        highs_lows: bool = False,
    ) -> None:
        self.law, self.name, self.n = law, name, whole("n", n, 1, 2**62)
        self.seed, self.method = seed_or_fresh(seed), method
        self.wide, self.highs_lows = wide, highs_lows
        self._grid, self._even = law._grid(steps, times), times is None
        law._samplers.check(method)
        if wide and highs_lows:
            raise ValueError("a wide table has no place for highs and lows: ask for one of the two")
        self.rows, self.columns = self._shape(wide)
        _writing.check(name, 1, 1)
        try:
            self._kind = _writing.check(name, self.rows, self.columns)
        except ValueError as error:
            with suppress(ValueError):
                _writing.check(name, *self._shape(not wide))
                other = "long (without --wide)" if wide else "wide (wide=True, or --wide)"
                error = ValueError(f"{error}. It would also fit if it were {other}")
            raise error from None
        if wide:  # its first row needs every path
            try:
                drawing.check_size(self.n, len(self._grid))
            except ValueError:
                raise ValueError(
                    f"n={self.n:,} paths of {len(self._grid):,} points do not fit in memory, as a "
                    "wide table must: write a long one, which can have any size"
                ) from None

    def _shape(self, wide: bool) -> tuple[int, int]:
        points = len(self._grid)
        return (points, self.n + 1) if wide else (self.n * points, 3 + 2 * self.highs_lows)

    def __repr__(self) -> str:
        size = f"{self.rows:,} rows × {self.columns:,} columns, about {self.size / 1e6:,.1f} MB"
        return f"<Export: {self.name}, {size}, seed {self.seed}>"

    @property
    def size(self) -> int:
        """About how many bytes the file will have."""
        some = self._grid[:: 1 + len(self._grid) // 50].tolist()
        texts = map(self.law._calendar.written if self.law._calendar else repr, some)
        width = round(np.mean([len(text) + 1 for text in texts]))
        if self.wide:
            return _writing.size(self.name, self.rows, self.columns, 1, width)
        return _writing.size(self.name, self.rows, self.columns, 2, width + len(f"{self.n // 2},"))

    def write(self, progress: Progress | None = None) -> None:
        """The file ends whole or untouched. `progress` is told the share that is done."""
        self._write(None, progress)

    def to_bytes(self, progress: Progress | None = None) -> bytes:
        """What `write` would put in the file."""
        file = io.BytesIO()
        self._write(file, progress)
        return file.getvalue()

    def _write(self, into: BinaryIO | None, progress: Progress | None) -> None:
        index, days = self.law._index(self._grid), False
        if self.law._calendar:
            wall = index.tz_localize(None)
            days = wall.is_normalized
            index = index.as_unit("s") if (wall == wall.floor("s")).all() else index
        _writing.write(
            self.name,
            self._wide(index, progress) if self.wide else self._long(index),
            rows=self.rows,
            about=None if self._kind == "csv" else self._about(),
            into=into,
            progress=progress,
            days=days,
        )

    def _chunks(self) -> Iterator[Paths]:
        size = max(1, _writing.CELLS // len(self._grid))
        return self.law.chunks(
            self.n, size=size, times=self._grid, seed=self.seed, method=self.method
        )

    def _long(self, index: "pd.Index") -> Iterator["pd.DataFrame"]:
        import pandas as pd

        done = 0
        for paths in self._chunks():
            number, time = np.indices(paths.values.shape).reshape(2, -1)
            columns = {
                "path": done + number,
                index.name: index[time],
                "value": paths.values.ravel(),
            }
            if self.highs_lows:
                start = paths.values[:, :1]  # no step ends at time 0
                columns["high"] = np.hstack([start, paths.highs]).ravel()
                columns["low"] = np.hstack([start, paths.lows]).ravel()
            done += len(paths)
            table = pd.DataFrame(columns)
            yield from (table[k : k + _writing.CELLS] for k in range(0, len(table), _writing.CELLS))

    def _wide(self, index: "pd.Index", progress: Progress | None) -> Iterator["pd.DataFrame"]:
        import pandas as pd

        values, done = np.empty((self.n, len(index))), 0
        for paths in self._chunks():
            values[done : done + len(paths)] = paths.values
            done += len(paths)
            if progress:
                progress(0.0)
        # Parquet is stored by columns, and each piece would add a footer for every one.
        size = len(index) if self._kind == "parquet" else max(1, _writing.CELLS // self.n)
        for k in range(0, len(index), size):
            piece = pd.DataFrame(values[:, k : k + size].T, copy=False)
            piece.insert(0, index.name, index[k : k + size])
            yield piece

    # What was asked, and how to ask it again

    def _about(self) -> dict[str, object]:
        law, each = self.law, "date" if self.law._calendar else "time"
        facts = {"Process": law.process} | {k.capitalize(): v for k, v in law.given.items()}
        if law.through:
            facts["Through"] = ", ".join(points_as_text(law.through, law._calendar))
        if law._calendar:
            facts["Dates"] = f"{repr(law._calendar).strip('<>')}, evenly spaced over the horizon"
        layout = f"a row for each {each}, and a column for each path"
        facts |= {
            "Paths": self.n,
            "Steps": len(self._grid) - 1,
            "Seed": self.seed,
            "Method": self.method or "the fastest unbiased one",
            "Layout": layout if self.wide else f"a row for each {each} of each path",
            "Note": f"A path's true extremes mostly fall between one {each} and the next.",
            "Made by": f"bridgeviz {bridgeviz.__version__}",
            "Command": self.command,
            "Python": self.python,
        }
        return {label: fact for label, fact in facts.items() if fact is not None}

    @property
    def command(self) -> str | None:
        """The command line that writes this file. None if the law needs Python: for a function,
        or for times or dates that no frequency gives."""
        law, calendar, steps = self.law, self.law._calendar, len(self._grid) - 1
        process = {kind: name for name, kind in BY_NAME.items()}.get(type(law.process))
        if process is None or not self._even:
            return None
        usual = fields_of(type(law.process)()) | {"horizon": 1}
        facts = {
            name: fact
            for name, fact in (fields_of(law.process) | law.given).items()
            if name not in ("through", "dates") and fact != usual.get(name)
        }
        if any(isinstance(fact, Curve) and fact.function for fact in facts.values()):
            return None
        words = ["bridgeviz", "sample"] + ["--process", process] * (process != "brownian")
        for name, fact in facts.items():
            words += [f"--{name}", as_text(fact, calendar)]
        if law.through:
            words += ["--through", *points_as_text(law.through, calendar)]
        words += ["-n", str(self.n), "--steps", str(steps), "--seed", str(self.seed)]
        if calendar:
            every = frequency(calendar)
            if every is None or calendar.zone or steps != len(calendar) - 1:
                return None
            words += ["--first-date", written(calendar[0]), "--every", every]
        if isinstance(self.method, Bayesian):
            words += ["--method", "bayesian"]
            for name, knob in fields_of(self.method).items():
                words += [f"--{name}", as_text(knob)] * (knob is not None)
        elif self.method:
            words += ["--method", self.method]
        words += ["--wide"] * self.wide + ["--highs-lows"] * self.highs_lows
        return shlex.join([*words, "-o", Path(self.name).name])

    @property
    def python(self) -> str:
        """The program that writes this file. A function stands in it by its name alone."""
        options: dict[str, object] = {"times": self._grid.tolist()}
        if self._even:
            options = {"steps": len(self._grid) - 1}
        options |= {"seed": self.seed}
        options |= {k: v for k in ("method", "wide", "highs_lows") if (v := getattr(self, k))}
        name = Path(self.name).name
        return program(self.law, f"law.export({name!r}, {self.n}, {keywords(options)})")
