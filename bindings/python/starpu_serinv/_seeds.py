"""The seeds of samples."""

import enum
import itertools
import multiprocessing
import operator
import os
from typing import Any

import numpy as np


class Default(enum.Enum):
    """Stands for no seed at all, since None already asks for a random one."""

    UNSEEDED = enum.auto()

    def __repr__(self) -> str:
        return "<unseeded>"


Seed = int | np.random.Generator | Default | None

_unseeded_calls = itertools.count()  # whose next() is atomic


def _is_first_unseeded(comm: Any) -> bool:
    """Never in a child process, which would repeat its parent's and its siblings' first draw."""
    is_first = next(_unseeded_calls) == 0 and multiprocessing.parent_process() is None
    return is_first if comm is None else all(comm.allgather(is_first))


def resolve(seed: Seed, comm: Any) -> int:
    """The library's seed, which is the same on all ranks."""
    if isinstance(seed, Default):
        # Scripts that draw once rely on the 0 to print the same in every run.
        seed = 0 if _is_first_unseeded(comm) else None
    if seed is None or isinstance(seed, np.random.Generator):
        drawn = np.random.default_rng(seed).integers(2**63)
        return int(drawn if comm is None else comm.bcast(drawn))
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"a seed is at least 0 and below 2**64, not {seed}")
    return operator.index(seed)


os.register_at_fork(after_in_child=_unseeded_calls.__next__)
