"""inv(A) @ B @ inv(A)^H, for an A that is a sparse matrix or a dense array."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ._arrays import AnyMatrix, Array, is_complex
from ._entries import Entries, from_keys
from ._library import call
from ._symmetry import OF_B, Symmetry, find_symmetry

if TYPE_CHECKING:
    from ._factor import Factor


def quadratic_of_matrix(factor: Factor, given: AnyMatrix, declared: str | None) -> Any:
    """In the form that A had."""
    a, b = factor._source, Entries(given, [], borrows=True)
    assert isinstance(a, Entries)
    if b.size != a.size:
        raise ValueError(f"B has {b.size} rows, but A has {a.size}")
    if declared and (kind := find_symmetry(OF_B, declared, list)):
        b = Entries(_whole(b, kind), [], borrows=True)
    if a.is_dense:
        whole = b.canonical().toarray()
        symmetry = find_symmetry(OF_B, declared, lambda: [(whole, whole)])
        x = factor._substitute(factor._substitute(whole, "submit_solve").conj().T, "submit_solve")
        return (x.conj().T + symmetry.image(x.conj().T)) / 2 if symmetry else x.conj().T
    if is_complex(b) and not is_complex(a):
        raise TypeError("B is complex, so A must be given as complex too")
    side = a.side() if factor._matrix.plan.symmetry else 0
    if not side:
        return a.with_values(_on_pattern(factor, a, b, declared))
    # A triangle can only stand for a Hermitian or a skew-Hermitian B, so B is split into those.
    whole, values = b.canonical(), np.zeros_like(a.values)
    for symmetry in OF_B:
        part = (sparse.tril if side > 0 else sparse.triu)(whole + symmetry.image(whole)) / 2
        if part.count_nonzero():
            values += _on_pattern(factor, a, Entries(part, [], borrows=True), str(symmetry))
    return a.with_values(values)


def _on_pattern(factor: Factor, a: Entries, b: Entries, declared: str | None) -> Array:
    """B's values go to their places in A's pattern. If that lacks some, it is widened."""
    own, keys = a.keys(), b.keys()
    known, first = np.unique(own, return_index=True)
    if len(further := np.setdiff1d(keys, known)):
        if factor._matrix.plan.symmetry and not a.side():  # which the pattern must keep
            further = np.union1d(further, further % a.size * a.size + further // a.size)
            further = np.setdiff1d(further, known)
        padded = np.concatenate([a.values, np.zeros(len(further), a.dtype)])
        wide = Entries(from_keys(padded, np.concatenate([own, further]), a.size), [])
        widened = type(factor)(wide, factor._options)
        result = _on_pattern(widened, wide, b, declared)[: len(own)]
        factor._matrix.verdict = widened._matrix.verdict
        return result
    values = np.zeros_like(a.values)
    np.add.at(values, first[np.searchsorted(known, keys)], b.values)
    placed = Entries(from_keys(values, own, a.size), [], borrows=True)
    symmetry = find_symmetry(OF_B, declared, placed.mirror_pairs)
    factor._solve_quadratic(
        lambda x: x.fill("fill_values", values),
        symmetry,
        lambda x: call("get_inverse_values", x, values),
    )
    return values


def _whole(entries: Entries, symmetry: Symmetry) -> AnyMatrix:
    """Both triangles of a matrix that may be given by one."""
    whole = entries.canonical()
    below, above = sparse.tril(whole, -1), sparse.triu(whole, 1)
    if below.count_nonzero() and above.count_nonzero():
        return whole
    return whole + symmetry.image(below + above)


def hermitian_whole(given: AnyMatrix) -> AnyMatrix:
    return _whole(Entries(given, [], borrows=True), Symmetry.HERMITIAN)
