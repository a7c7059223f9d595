"""Apply one sparse matrix of 8 × 8 blocks to a vector, again and again, at any range of sizes.

Each block, and each eight entries of a vector, are single-precision numbers up to 2 times a power
of two of their own. All are positive, so an entry of 2^−100000 keeps its relative accuracy.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from bridgeviz._checks import Array, Indices
from bridgeviz._numerics import interrupt
from bridgeviz._numerics.jit import lean, subroutine
from bridgeviz._numerics.special import power_of_two

Singles = NDArray[np.float32]

SIZE = 8
_LEAST_IN_BLOCK, _LEAST_IN_VECTOR = 1e-22, 1e-15  # their product is not subnormal, which is slow
_NEGLIGIBLE = 40  # a block that adds this many halvings less than the largest is skipped
_AT_ONCE = 2_000_000  # blocks between two chances to interrupt


class Scaled(NamedTuple):
    """The numbers values[..., g, i]·2^exponents[..., g]."""

    values: Singles
    exponents: Array  # whole numbers, or −∞

    def logs(self) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.values) + self.exponents[..., None] * math.log(2)


class Matrix(NamedTuple):
    """Row r of blocks has those from starts[r] up to starts[r + 1]."""

    starts: Indices
    columns: Indices
    blocks: Singles  # [block, column within it, row within it]
    exponents: Array


def from_logs(logs: Array) -> Scaled:
    found = Scaled(np.empty(logs.shape, np.float32), np.empty(logs.shape[:-1]))
    rows = np.array(logs.reshape(-1, SIZE), order="C")
    _from_logs(rows, found.values.reshape(-1, SIZE), found.exponents.reshape(-1))
    return found


@lean
def _from_logs(logs: Array, values: Singles, exponents: Array) -> None:
    for g in range(len(logs)):
        exponents[g] = pack(logs[g], values[g])


@subroutine
def pack(logs: Array, values: Singles) -> float:
    """Fill one group's values from their logs, and return its exponent."""
    top = -math.inf
    for log in logs:
        top = log if log > top or log != log else top
    exponent = np.ceil(top / math.log(2))
    for i in range(SIZE):
        value = math.exp(min(logs[i] - max(exponent, -1e300) * math.log(2), 1.0))
        values[i] = value if value > _LEAST_IN_VECTOR else 0.0
    return exponent


def matrix(count: int, rows: Indices, columns: Indices, blocks: Array, exponents: Array) -> Matrix:
    """From blocks in any order, each times 2^exponent. Those that are zero are left out."""
    peaks = blocks.reshape(len(blocks), -1).max(axis=1)
    kept = np.flatnonzero(peaks > 1e-290)
    kept = kept[np.argsort(rows[kept], kind="stable")]
    shifts = np.frexp(peaks[kept])[1]
    values = blocks[kept] * np.ldexp(1.0, -shifts)[:, None, None]
    values[values < _LEAST_IN_BLOCK] = 0
    starts = np.searchsorted(rows[kept], np.arange(count + 1))
    return Matrix(
        starts, columns[kept], values.astype(np.float32, order="C"), exponents[kept] + shifts
    )


def powers(by: Matrix, values: Singles, exponents: Array) -> None:
    """Make each vector after the first the one before it times the matrix."""
    count = len(values)
    stride = 1 + _AT_ONCE // (len(by.columns) + 1)
    for k in range(0, count - 1, stride):
        interrupt.check()
        _advance(by, values[k : k + stride + 1], exponents[k : k + stride + 1], np.empty(SIZE))


@lean
def _advance(by: Matrix, values: Singles, exponents: Array, sums: Array) -> None:
    for k in range(1, len(values)):
        source, scales = values[k - 1], exponents[k - 1]
        for row in range(len(source)):
            first, last = np.uint64(by.starts[row]), np.uint64(by.starts[row + 1])
            top = -math.inf
            for b in range(first, last):
                size = by.exponents[b] + scales[np.uint64(by.columns[b])]
                top = size if size > top else top
            for i in range(SIZE):
                sums[i] = 0.0
            for b in range(first, last):
                column = np.uint64(by.columns[b])
                size = by.exponents[b] + scales[column] - top
                if size > -_NEGLIGIBLE:
                    _add_product(sums, power_of_two(size), by.blocks[b], source[column])
            peak = 0.0
            for i in range(SIZE):
                peak = sums[i] if sums[i] > peak else peak
            shift = float((np.float64(peak).view(np.int64) >> 52) - 1023)
            unit = power_of_two(-shift)
            for i in range(SIZE):
                value = sums[i] * unit
                values[k, row, i] = value if value > _LEAST_IN_VECTOR else 0.0
            exponents[k, row] = top + shift if peak > 0 else -math.inf


def _lower_product(typing: Any, sums: Any, scale: Any, block: Any, source: Any) -> Any:
    """sums += scale·(source @ block), in vector instructions, which Numba would not find."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def pointer(argument: int, offset: int, to: ir.Type) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, args[argument])
            return builder.bitcast(builder.gep(array.data, [index(offset)]), to.as_pointer())

        def repeated(number: Any) -> Any:
            vector = ir.VectorType(number.type, SIZE)(ir.Undefined)
            for lane in range(SIZE):
                vector = builder.insert_element(vector, number, index(lane))
            return vector

        index, single = ir.IntType(32), ir.FloatType()
        singles, doubles = ir.VectorType(single, SIZE), ir.VectorType(ir.DoubleType(), SIZE)
        total, fused = singles([-0.0] * SIZE), ("contract",)
        for j in range(SIZE):
            column = builder.load(pointer(2, j * SIZE, singles), align=4)
            entry = repeated(builder.load(pointer(3, j, single)))
            total = builder.fadd(total, builder.fmul(column, entry, flags=fused), flags=fused)
        scaled = builder.fmul(builder.fpext(total, doubles), repeated(args[1]), flags=fused)
        target = pointer(0, 0, doubles)
        builder.store(builder.fadd(builder.load(target, align=8), scaled, flags=fused), target, 8)

    return types.void(sums, scale, block, source), generate


def _plain_product(sums: Array, scale: float, block: Singles, source: Singles) -> None:
    sums += scale * (source @ block)


_add_product: Any = _plain_product if vars(config)["DISABLE_JIT"] else intrinsic(_lower_product)
