"""A bitset in 64-bit words."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from solver.runtime.arrays import Records
from solver.runtime.compiled import step

_ONE = np.uint64(1)
_ALL = np.uint64(2**64 - 1)


def _zero_counter(instruction: str) -> Any:
    def typed(typing_context: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            never_zero = context.get_constant(types.boolean, True)
            return getattr(builder, instruction)(arguments[0], never_zero)

        return types.int64(types.uint64), generate

    return intrinsic(typed)


_leading_zeros = _zero_counter("ctlz")
_trailing_zeros = _zero_counter("cttz")


@intrinsic  # type: ignore[untyped-decorator]
def _ones(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@step
def count_bits(words: Records, first: int, end: int) -> int:
    """Count the set bits of first..end - 1. The last word must be a spare."""
    count: int = 0
    for index in range(first >> 6, end >> 6):
        count += _ones(words[index])
    count += _ones(words[end >> 6] & ~(_ALL << np.uint64(end & 63)))
    count -= _ones(words[first >> 6] & ~(_ALL << np.uint64(first & 63)))
    return count


@step
def set_bit(words: Records, bit: int) -> None:
    words[bit >> 6] |= _ONE << np.uint64(bit & 63)


@step
def clear_bit(words: Records, bit: int) -> None:
    words[bit >> 6] &= ~(_ONE << np.uint64(bit & 63))


@step
def last_bit_before(words: Records, end: int) -> int:
    """Return the last set bit below `end`. There must be one."""
    index = (end - 1) >> 6
    word = words[index] & (_ALL >> np.uint64(63 - ((end - 1) & 63)))
    while word == 0:
        index -= 1
        word = words[index]
    bit: int = (index << 6) + 63 - _leading_zeros(word)
    return bit


@step
def first_bit_within(words: Records, first: int, end: int) -> int:
    """Return the first set bit of first..end - 1, or -1. The last word must be a spare."""
    index = first >> 6
    word = words[index] & (_ALL << np.uint64(first & 63))
    while word == 0:
        index += 1
        if index << 6 >= end:
            return -1
        word = words[index]
    bit: int = (index << 6) + _trailing_zeros(word)
    return bit if bit < end else -1
