"""Serinv's sequential routines, on the library's LAPACK-like calls."""

import ctypes
from typing import Any

from .._accuracy import Verdict
from .._arrays import Array
from .._library import ROW_MAJOR, TYPES, BlockTable, call
from ._arguments import (
    Keywords,
    Parts,
    as_columns,
    check_distinct,
    check_keywords,
    check_outputs,
    common_type,
    overwritten,
    pointers,
    quadratic_parts,
    readable,
    sizes_of,
    typed,
)

_HALVES = {"N": 0, "T": 1, "C": 1}  # as in Serinv, "T" conjugates too
_GENERAL_KEYWORDS = "rhs", "quadratic", "buffers", "invert_last_block"


def factor(a: Parts, keywords: Keywords) -> None:
    check_keywords(keywords, "device_streaming", "buffer", "factorize_last_block")
    sizes, dtype = sizes_of(a), common_type(a)
    with overwritten(a, dtype) as working:
        call(typed("pobtaf", dtype), ROW_MAJOR, *sizes, *pointers(working), None)


def invert(cholesky: Parts, keywords: Keywords) -> None:
    check_keywords(keywords, "device_streaming", "buffer", "invert_last_block")
    sizes, dtype = sizes_of(cholesky), common_type(cholesky)
    with overwritten(cholesky, dtype) as working:
        call(typed("pobtasi", dtype), ROW_MAJOR, *sizes, *pointers(working))


def sweep(cholesky: Parts, rhs: Array, trans: str, keywords: Keywords) -> None:
    check_keywords(keywords, "device_streaming", "buffer", "partial")
    if trans not in _HALVES:
        raise ValueError(f"trans is one of {list(_HALVES)}, not {trans!r}")
    sizes = sizes_of(cholesky)
    columns = {"B": as_columns(rhs, sizes)}
    dtype, count = common_type(cholesky, columns), columns["B"].shape[1]
    blocks = pointers(readable(cholesky, dtype))
    with overwritten(columns, dtype) as working:
        solved = count, working["B"], max(count, 1)
        call(typed("pobtas_half", dtype), ROW_MAJOR, _HALVES[trans], *sizes, *blocks, *solved)


def _table(parts: Parts) -> Any:
    addresses = {name: x.ctypes.data for name, x in parts.items()}
    return ctypes.byref(BlockTable(ROW_MAJOR, 0, **addresses))


def _upside_down(parts: Parts) -> Parts:
    """Views with the blocks in reverse order, so that the natural order eliminates upwards."""
    mirrors = {"diagonal": "diagonal", "lower": "upper", "upper": "lower"}
    return {mirrors[name]: x[::-1] for name, x in parts.items()}


def _in_elimination_order(a: Parts, keywords: Keywords) -> tuple[Parts, Parts]:
    """A and B, checked."""
    check_keywords(keywords, *_GENERAL_KEYWORDS, *([] if "tip" in a else ["direction"]))
    if (direction := keywords.get("direction", "downward")) not in ("downward", "upward"):
        raise ValueError(f"direction is 'downward' or 'upward', not {direction!r}")
    sizes_of(a)
    b = quadratic_parts(a, keywords)
    check_outputs(b, common_type(a, b))
    check_distinct([*a.values(), *b.values()])
    return (_upside_down(a), _upside_down(b)) if direction == "upward" else (a, b)


def eliminate(a: Parts, keywords: Keywords) -> None:
    """Leaves the factors in A, and the finished A^-1 B A^-H in B.

    Callers read B's last block now, and the library has no forward half of the quadratic solve.
    A's state does not depend on B, so the second call may be made with or without it.
    """
    a, b = _in_elimination_order(a, keywords)
    sizes, dtype = sizes_of(a), common_type(a)
    with overwritten(a, dtype) as factors:
        call("gebtaf", TYPES.index(dtype), *sizes, _table(factors), None, None)
    verdicts = [Verdict.latest()]
    if b:
        dtype = common_type(a, b)
        spare = readable(factors, dtype, copy=True)
        with overwritten(b, dtype) as working:
            call("gebtasi", TYPES.index(dtype), *sizes, _table(spare), 1, _table(working), None)
        verdicts.append(Verdict.latest())
    min((x for x in verdicts if x.warning), default=Verdict()).warn()


def substitute(factors: Parts, keywords: Keywords) -> None:
    """Turns the factors into the inverse. B is finished already."""
    factors, _ = _in_elimination_order(factors, keywords)
    sizes, dtype = sizes_of(factors), common_type(factors)
    with overwritten(factors, dtype) as working:
        call("gebtasi", TYPES.index(dtype), *sizes, _table(working), 0, None, None)
    Verdict.latest().warn()
