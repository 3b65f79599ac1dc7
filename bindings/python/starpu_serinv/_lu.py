"""General block-tridiagonal matrices."""

from __future__ import annotations

import contextlib
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from ._arrays import AnyMatrix, Array, is_complex, numbers, symmetry_code
from ._chain import Chain, GeneralBlocks, Tables, fetch_parts
from ._entries import Entries, from_keys
from ._factor import Factor, run_on
from ._handles import Matrix, Plan
from ._library import Goal, PivotError, PlanInfo, call
from ._merging import merged_plans
from ._options import ChainOptions, Options, Source, make_plan, own_options, plan_for_blocks
from ._waiting import Result

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

Symmetry = Literal["unsymmetric", "hermitian", "skew-hermitian"] | None


def _read(a: AnyMatrix, options: Options, earlier: object = None) -> Source:
    if not isinstance(a, tuple):
        return Entries(a, [], earlier)
    if "blocks" in options:
        raise ValueError("a tuple of blocks has its own sizes, and takes no option blocks")
    return GeneralBlocks(a)


class LU(Factor):
    """The factorization of a general block-tridiagonal matrix A, as `lu` returns it.

    Calls may come in any order and from any thread.
    """

    __module__ = "starpu_serinv"
    _is_trying = False

    def _read(self, matrix: AnyMatrix) -> Source:
        return _read(matrix, self._options, self._source)

    def _plan(self, source: Source) -> Plan:
        options = self._options.copy()
        options["order"] = "chain"  # so the blocks that are found are the pattern's own
        if isinstance(source, Entries) and source.is_dense:
            options.setdefault("blocks", [source.size])
        if isinstance(source, Entries):
            return plan_for_blocks(source, options, Goal.PATTERN, general=True)
        return make_plan(source, options, Goal.BLOCKS, general=True)

    def _finds_blocks(self) -> bool:
        is_sparse = isinstance(self._source, Entries) and not self._source.is_dense
        return is_sparse and "blocks" not in self._options

    def _with_room_to_pivot(self, work: Callable[[], Result]) -> Result:
        """If the blocks that were found fail, the work is tried with larger ones."""
        with self._lock:
            if self._is_trying or not self._finds_blocks():
                return work()
            self._is_trying = True
            try:
                return work()
            except PivotError:
                assert isinstance(self._source, Entries)
                first = self._matrix.plan
                with contextlib.suppress(MemoryError):
                    for plan in merged_plans(self._source, self._options, first):
                        self._matrix, self._logdet = Matrix(plan), None
                        with contextlib.suppress(PivotError):
                            return work()
                self._matrix, self._logdet = Matrix(first), None
                raise
            finally:
                self._is_trying = False

    def _factor(self) -> None:
        self._with_room_to_pivot(super()._factor)

    def _own_plan(self) -> Plan:
        return self._matrix.plan.finer or self._matrix.plan

    @property
    def blocks(self) -> tuple[int, ...]:
        """The sizes of the diagonal blocks, as given or found. The other rows are the arrow."""
        plan = self._own_plan()
        return tuple(map(plan.block, range(plan.integer(PlanInfo.BLOCKS))))

    @property
    def phase(self) -> complex:
        """det A / |det A|, like the sign of `numpy.linalg.slogdet`: a float if A is real."""
        phase = np.empty(1, complex)
        self._call("get_phase", phase, times=0)
        return complex(phase[0]) if is_complex(self) else float(phase[0].real)

    def solve(self, B: ArrayLike, adjoint: bool = False) -> Array:
        """inv(A) @ B, or inv(A)^H @ B, for a vector or a matrix of columns."""
        name = "submit_adjoint_solve" if adjoint else "submit_solve"
        return self._with_room_to_pivot(lambda: self._substitute(B, name))

    def inverse_diagonal(self) -> Array:
        """The diagonal of the inverse."""

        def work() -> Array:
            with self._inverted() as matrix:
                diagonal = np.empty(self.shape[0], self.dtype)
                call("get_general_diagonal", matrix, diagonal)
            return diagonal

        return self._with_room_to_pivot(work)

    def selected_inverse(self) -> Any:
        """The entries of the inverse where A has its own, in the form that A had.

        So blocks give blocks, and a dense array gives the whole inverse.
        """
        return self._with_room_to_pivot(super().selected_inverse)

    def corner(
        self, upper: bool = False, *, rows: int | None = None, columns: int | None = None
    ) -> Array:
        """The last rows and first columns of the inverse, or with `upper` the first rows and last
        columns. It gives the transmission.

        By default it has the sizes of the last and the first of `blocks`. If you gave those blocks
        and an arrow, and give neither size, it lies in these blocks and leaves the arrow out.
        """
        with self._lock:
            plan, size = self._own_plan(), self.shape[0]
            first, last = plan.block(0), plan.block(plan.integer(PlanInfo.BLOCKS) - 1)
            height, width = (first, last) if upper else (last, first)
            if rows is None and columns is None and not self._finds_blocks():
                x = np.empty((height, width), self.dtype, order="F")
                self._call("get_corner_block", int(bool(upper)), x, len(x))
                return x
            height = height if rows is None else operator.index(rows)
            width = width if columns is None else operator.index(columns)
            if not (0 <= height <= size and 0 <= width <= size):
                raise ValueError(f"a matrix of order {size} has no corner of {height} x {width}")
            x = self.solve(np.eye(size, width, width - size if upper else 0, self.dtype))
        return np.array(x[:height] if upper else x[size - height :], order="F")

    def quadratic(self, B: AnyMatrix, symmetry: Symmetry = None) -> Any:
        """inv(A) @ B @ inv(A)^H, where A has its entries and in the form that A had.

        B is a tuple of blocks if A was, and otherwise any sparse or dense matrix. If it is
        "hermitian" or "skew-hermitian", a third of the work is saved and the result is exactly so.
        That is noticed where it holds exactly, or can be declared.
        """
        with self._lock:
            source = self._source
            if isinstance(source, GeneralBlocks):
                return self._quadratic_of_blocks(source, B, symmetry)
            assert isinstance(source, Entries)
            b = Entries(B, [], borrows=True)
            if b.size != source.size:
                raise ValueError(f"B has {b.size} rows, but A has {source.size}")
            if source.is_dense:
                return self._quadratic_of_dense(numbers(B), symmetry)
            return source.with_values(self._quadratic_of_entries(source, b, symmetry))

    def interface_terms(self, B: Any, symmetry: Symmetry = None) -> list[Array]:
        """For each diagonal block of B, what eliminating the blocks before it adds to it.

        These give the current through each interface. A and B are tuples of blocks, and the plan
        needs `partitions=1`.
        """

        def fetch(matrix: Matrix) -> list[Array]:
            terms = [np.empty((size, size), self.dtype, order="F") for size in chain.sizes]
            for block, term in enumerate(terms):
                call("get_interface_term", matrix, block, term, len(term))
            return terms

        with self._lock:
            chain = self._chain_of(B)
            code = symmetry_code(symmetry, chain.mirror_pairs)
            return self._solve_quadratic(Tables(chain, self.dtype).fill, code, fetch)

    def _solve_quadratic(
        self, fill: Callable[[Matrix], None], symmetry: int, fetch: Callable[[Matrix], Result]
    ) -> Result:
        if shortage := self._matrix.plan.shortage:
            raise MemoryError(f"a quadratic solve needs every block, and there is {shortage}")
        with self._inverted() as a:
            b = Matrix(a.plan)

            def work() -> Result:
                fill(b)
                call("submit_quadratic", a, b, symmetry)
                b.wait()
                a.verdict = b.verdict  # which counts the inverse's errors too
                return fetch(b)

            return run_on([a, b], work, self._options)

    def _chain_of(self, given: Any) -> Chain:
        if not isinstance(self._source, GeneralBlocks):
            raise TypeError("this needs A as a tuple of blocks")
        chain = Chain.of_tuple(given)
        if chain.batch or not chain.has_blocks_of(self._source.chain):
            raise ValueError("B's blocks must have the shapes of A's")
        return chain

    def _quadratic_of_blocks(self, a: GeneralBlocks, given: Any, symmetry: Symmetry) -> Any:
        chain = self._chain_of(given)
        if is_complex(chain) and not is_complex(self):
            raise TypeError("B is complex, so A must be given as complex too")
        code = symmetry_code(symmetry, chain.mirror_pairs)
        fill = Tables(chain, a.dtype).fill
        return tuple(
            self._solve_quadratic(fill, code, lambda x: fetch_parts(chain, a.dtype, x)).values()
        )

    def _quadratic_of_dense(self, b: Array, symmetry: Symmetry) -> Array:
        sign = (0, 1, -1)[symmetry_code(symmetry, lambda: [(b, b)])]
        x = self.solve(self.solve(b).conj().T).conj().T
        return (x + sign * x.conj().T) / 2 if sign else x

    def _quadratic_of_entries(self, a: Entries, b: Entries, symmetry: Symmetry) -> Array:
        """B's values go to their places in A's pattern. If that lacks some, it is widened."""
        if is_complex(b) and not is_complex(a):
            raise TypeError("B is complex, so A must be given as complex too")
        own, keys = a.keys(), b.keys()
        known, first = np.unique(own, return_index=True)
        if len(further := np.setdiff1d(keys, known)):
            padded = np.concatenate([a.values, np.zeros(len(further), a.dtype)])
            wide = Entries(from_keys(padded, np.concatenate([own, further]), a.size), [])
            widened = LU(wide, self._options)
            result = widened._quadratic_of_entries(wide, b, symmetry)[: len(own)]
            self._matrix.verdict = widened._matrix.verdict
            return result
        values = np.zeros_like(a.values)
        np.add.at(values, first[np.searchsorted(known, keys)], b.values)
        whole = sparse.csr_array(from_keys(values, own, a.size))
        code = symmetry_code(symmetry, lambda: [(whole, whole)])
        self._with_room_to_pivot(
            lambda: self._solve_quadratic(
                lambda x: x.fill("fill_values", values),
                code,
                lambda x: call("get_inverse_values", x, values),
            )
        )
        return values


def lu(A: AnyMatrix, **options: Unpack[ChainOptions]) -> LU:
    """Factors a general block-tridiagonal matrix, pivoting within each diagonal block.

    Parameters
    ----------
    A : SciPy sparse matrix or array, dense array, or tuple of sequences of blocks
        The tuple is (diagonal, lower, upper), or with (arrow, upper_arrow, tip) after them. A
        sparse matrix's blocks are found from its pattern, and are merged if they prove too small
        to pivot in. A dense array is one block.
    blocks : sequence of int
        The sizes of the diagonal blocks instead. Rows that are left over form the arrow.
    partitions : int
        1 or 2 by default. More are likelier to lose accuracy.
    shift, memory, comm, progress
        As for `cholesky`.

    Raises
    ------
    numpy.linalg.LinAlgError
        If A or one of the elimination's blocks is singular, here, or if a result would have fewer
        than three correct digits where dense LAPACK has far more, from the call that asks for it.
        Its `row` says where that shows.

    Warns
    -----
    RuntimeWarning
        If half of the digits that A's condition allows are gone, or fewer than three are left.
        The factor's `digits` says how many to expect.
    """
    own = own_options(options, ChainOptions)
    factor = LU(_read(A, own), own)
    factor._factor()
    return factor
