"""Ask for the processor's widest vectors in one function.

On Intel's processors LLVM keeps to 256 bits even where there are 512. That suits short loops, whose
remainders would grow, but not those that make noise. Held to 256 bits there, the exact sampler
takes about a quarter longer. Elsewhere the request changes nothing.
"""

from contextlib import suppress
from typing import Any

from numba import config, types
from numba.extending import intrinsic


def _mark_function(typing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        # llvmlite's own `add` takes only the attributes that it knows.
        with suppress(AttributeError, TypeError, ValueError):  # which leaves LLVM's own choice
            builder.function.attributes.update(['"prefer-vector-width"="512"'])

    return types.void(), generate


_INTERPRETED = config.DISABLE_JIT  # type: ignore[attr-defined]
use_widest_vectors: Any = (lambda: None) if _INTERPRETED else intrinsic(_mark_function)
