"""What every sampler looks like from outside."""

from collections.abc import Callable

from bridgeviz._checks import Array
from bridgeviz._numerics.noise import Keys

Sampler = Callable[[Keys, Array, Array], None]
"""`sampler(keys, out, marks)` writes r on the grid into `out`, one row a key.

`marks[i, 0]` is the time and r of path i's near extremum and `marks[i, 1]` of its far one. They
come filled with NaN and the walls' positions; a sampler writes what it draws.
"""

TIME, LEVEL = 0, 1
