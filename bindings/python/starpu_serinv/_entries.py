"""A matrix that is given as a SciPy sparse one, or as a dense array."""

from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import (
    AnyMatrix,
    Array,
    DType,
    as_matrix,
    check_real,
    indices_of,
    packed,
    working_type,
)
from ._handles import Handle, Matrix, Plan
from ._library import AUTO, TYPES, Format, call
from ._options import Source


class Entries:
    """Unless it only borrows them, it has its own copy of the values: an interrupted factorization
    starts from them again. A pattern that is like `earlier`'s is shared with that."""

    def __init__(
        self, given: AnyMatrix, types: list[DType], earlier: object = None, borrows: bool = False
    ) -> None:
        x = as_matrix(given)
        if x.ndim != 2 or not 0 < x.shape[0] == x.shape[1]:
            raise ValueError(f"expected a square matrix with rows, not the shape {x.shape}")
        self.size: int = x.shape[0]
        self.dtype = working_type(x.dtype, *types)
        self.is_dense = isinstance(x, np.ndarray)
        self._class = type(given)
        if self.is_dense:
            x, borrows = sparse.csr_array(packed(x, self.dtype, "")), True
        self.format: str = x.format
        self.rows, self.cols = indices_of(x)
        self.values = packed(x.data[: x.nnz], self.dtype, "", copy=not borrows)
        if isinstance(earlier, Entries) and self.fits(earlier):
            self.rows, self.cols = earlier.rows, earlier.cols
        elif not borrows:
            self.rows, self.cols = self.rows.copy(), self.cols.copy()

    def drop_empty_triangle(self) -> None:
        """Stored zeros on one side, as BSR pads a triangle with, do not make that a second one."""
        if np.count_nonzero(self.values) == len(self.values):
            return
        keys = self.keys()
        side = np.sign(keys // self.size - keys % self.size)
        used = set(np.unique(side[self.values != 0]).tolist()) - {0}
        if len(used) == 1 and not (kept := side != -used.pop()).all():
            self.format, self.values = "coo", self.values[kept]
            self.rows, self.cols = np.divmod(keys[kept], self.size)

    def check_real_diagonal(self) -> None:
        """The library would ignore an imaginary part, as LAPACK does."""
        if self.dtype.kind == "c" and self.values.imag.any():
            check_real(self.values[self.keys() % (self.size + 1) == 0])

    def weight(self) -> int:
        return self.size + len(self.values)

    def plan(self, options: Handle) -> Plan:
        call("options_set_values", options, self.values)
        function = "plan_sparse32" if self.rows.itemsize == 4 else "plan_sparse"
        pattern = Format[self.format.upper()], len(self.values), self.rows, self.cols
        return Plan(function, TYPES.index(self.dtype), self.size, AUTO, AUTO, *pattern, options)

    def fits(self, other: Source) -> bool:
        return (
            isinstance(other, Entries)
            and (self.size, self.dtype, self.format) == (other.size, other.dtype, other.format)
            and _same(self.rows, other.rows)
            and _same(self.cols, other.cols)
        )

    def fill(self, matrix: Matrix) -> None:
        matrix.fill("fill_values", self.values)

    def fetch(self, matrix: Matrix) -> AnyMatrix:
        values = np.empty_like(self.values)
        call("get_inverse_values", matrix, values)
        return self.with_values(values)

    def _assemble(self, values: Array) -> AnyMatrix:
        shape = self.size, self.size
        if self.format == "coo":
            return sparse.coo_array((values, (self.rows.copy(), self.cols.copy())), shape)
        if self.format == "csr":
            return sparse.csr_array((values, self.cols.copy(), self.rows.copy()), shape)
        return sparse.csc_array((values, self.rows.copy(), self.cols.copy()), shape)

    def canonical(self) -> Any:
        """In CSR, sorted and without duplicates."""
        x = self._assemble(self.values.copy())
        if self.format != "coo":
            x.check_format()
        x = x.tocsr()
        x.sum_duplicates()
        return x

    def mirror_pairs(self) -> list[tuple[Any, Any]]:
        whole = self.canonical()
        whole.eliminate_zeros()
        return [(whole, whole)]

    def side(self) -> int:
        """1 if it has entries below the diagonal but none above, -1 the other way round, or 0."""
        rows, cols = np.divmod(self.keys(), self.size)
        return int((rows > cols).any()) - int((rows < cols).any())

    def keys(self) -> Array:
        """row * size + col, of each entry."""
        x = self._assemble(self.values)
        if self.format != "coo":
            x.check_format()  # SciPy trusts the indices, and the library may not have seen them
            x = x.tocoo()
        return np.asarray(x.row.astype(np.int64) * self.size + x.col)

    def with_values(self, values: Array) -> AnyMatrix:
        """In the caller's class. Duplicate entries have the same value, so only one stays."""
        x = self._assemble(values)
        if not x.has_canonical_format:
            keys, first = np.unique(self.keys(), return_index=True)
            if len(keys) < len(values):
                x = from_keys(values[first], keys, self.size)
        return self._class(x)


def from_keys(values: Array, keys: Array, size: int) -> Any:
    return sparse.coo_array((values, np.divmod(keys, size)), (size, size))


def _same(x: Array, y: Array) -> bool:
    if x is y or x.shape != y.shape:
        return x is y
    is_small = x.size < 4096 and x.dtype == y.dtype  # so that NumPy's call would be the cost
    return x.tobytes() == y.tobytes() if is_small else bool((x == y).all())
