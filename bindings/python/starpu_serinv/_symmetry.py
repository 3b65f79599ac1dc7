"""The symmetries that save work: as they are declared, or noticed where they hold exactly."""

from collections.abc import Callable, Iterable
from enum import IntEnum

import numpy as np
from scipy import sparse

from ._arrays import AnyMatrix, working_type

# Each part of a matrix, with the part that is its mirror image.
Pairs = Callable[[], Iterable[tuple[AnyMatrix, AnyMatrix]]]


class Symmetry(IntEnum):
    """serinv_symmetry"""

    UNSYMMETRIC = 0
    HERMITIAN = 1
    SKEW_HERMITIAN = 2
    SYMMETRIC = 3

    def __str__(self) -> str:
        return self.name.lower().replace("_", "-")

    def image(self, x: AnyMatrix) -> AnyMatrix:
        """What a matrix with this symmetry has opposite to x."""
        turned = x.T if sparse.issparse(x) else x.swapaxes(-1, -2)
        turned = turned.astype(working_type(x.dtype), copy=False)
        if self is Symmetry.SYMMETRIC:
            return turned
        return -turned.conj() if self is Symmetry.SKEW_HERMITIAN else turned.conj()

    def holds(self, x: AnyMatrix, mirror: AnyMatrix) -> bool:
        """A sparse matrix is in canonical CSR, and stores no zeros."""
        if not sparse.issparse(x):
            return bool((x == self.image(mirror)).all())
        y = self.image(mirror).tocsr()
        return all(
            np.array_equal(getattr(x, n), getattr(y, n)) for n in ("indptr", "indices", "data")
        )


OF_A = Symmetry.HERMITIAN, Symmetry.SYMMETRIC
OF_B = Symmetry.HERMITIAN, Symmetry.SKEW_HERMITIAN


def find_symmetry(kinds: tuple[Symmetry, ...], declared: str | None, pairs: Pairs) -> Symmetry:
    """The declared one, or else the first of these kinds that holds."""
    if not declared:
        holding = (kind for kind in kinds if all(kind.holds(x, y) for x, y in pairs()))
        return next(holding, Symmetry.UNSYMMETRIC)
    known = {str(kind): kind for kind in (Symmetry.UNSYMMETRIC, *kinds)}
    if declared not in known:
        raise ValueError(f"the symmetry is one of {list(known)} or None, not {declared!r}")
    return known[declared]
