"""General matrices, against NumPy."""

import numpy as np
import pytest
from cases import (
    SPARSE_CLASSES,
    adjoint,
    block_mask,
    block_sizes,
    close,
    close_parts,
    cut,
    dtypes,
    indefinite,
    normal,
    seeds,
)
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse

import starpu_serinv as sv

signs = st.sampled_from([0, 1, -1])
arrows = st.sampled_from([0, 0, 1, 3])


def right_side(rng, dtype, mask, sign, *batch):
    b = normal(rng, dtype, *batch, *mask.shape) * mask
    return b + sign * adjoint(b)


def check_factor(g, a, rng, dtype):
    phase, logdet = np.linalg.slogdet(a)
    close(g.logdet, logdet, dtype)
    close(g.phase, phase, dtype)
    y = normal(rng, complex, len(a), 2)
    close(g.solve(y), np.linalg.solve(a, y), dtype)
    close(g.solve(y, adjoint=True), np.linalg.solve(adjoint(a), y), dtype)
    close(g.inverse_diagonal(), np.linalg.inv(a).diagonal(), dtype)


@given(seeds, dtypes, block_sizes, arrows, st.booleans(), signs)
def test_lu_of_blocks(rng, dtype, sizes, arrow, stacked, sign):
    mask = block_mask(sizes, arrow)
    a, b = indefinite(rng, dtype, mask), right_side(rng, dtype, mask, sign)
    g, inverse = sv.lu(cut(a, sizes, arrow, stacked)), np.linalg.inv(a)
    x = g.quadratic(cut(b, sizes, arrow, stacked))
    close_parts(x, cut(inverse @ b @ adjoint(inverse), sizes, arrow, stacked), dtype)
    close_parts(g.selected_inverse(), cut(inverse, sizes, arrow, stacked), dtype)
    first, last = slice(sizes[0]), slice(sum(sizes[:-1]), sum(sizes))
    close(g.corner(), inverse[last, first], dtype)
    close(g.corner(upper=True), inverse[first, last], dtype)
    check_factor(g, a, rng, dtype)


@given(seeds, dtypes, block_sizes, st.sampled_from([np.array, *SPARSE_CLASSES[:6]]), signs)
def test_lu_of_a_matrix(rng, dtype, sizes, kind, sign):
    mask = block_mask(sizes)
    thin = mask & (rng.random(mask.shape) < 0.4)
    a = indefinite(rng, dtype, thin)
    b = right_side(rng, dtype, mask if rng.random() < 0.5 else thin, sign)
    g, inverse = sv.lu(kind(a)), np.linalg.inv(a)
    pattern = 1 if kind is np.array else a != 0
    x = g.quadratic(sparse.csc_array(b))
    assert type(x) is type(kind(a))
    close(x, inverse @ b @ adjoint(inverse) * pattern, dtype)
    close(g.selected_inverse(), inverse * pattern, dtype)
    g.update(kind(2 * a))
    check_factor(g, 2 * a, rng, dtype)


@given(seeds, dtypes, block_sizes, arrows, st.booleans(), st.lists(signs, max_size=3), st.data())
def test_selected_solve(rng, dtype, sizes, arrow, stacked, b_signs, data):
    batch = data.draw(st.sampled_from([(), (1,), (2, 3), (19,)]))
    mask = block_mask(sizes, arrow)
    a = np.array([indefinite(rng, dtype, mask) for _ in np.ndindex(batch)])
    a = a.reshape(*batch, *mask.shape)
    bs = [right_side(rng, dtype, mask, sign, *batch[k:]) for k, sign in enumerate(b_signs)]
    kept, inverse = [x.copy() for x in (a, *bs)], np.linalg.inv(a)
    results = sv.selected_solve(*(cut(x, sizes, arrow, stacked) for x in (a, *bs)))
    expected = [inverse, *(inverse @ b @ adjoint(inverse) for b in bs)]
    for result, reference, sign in zip(results, expected, [0, *b_signs], strict=True):
        close_parts(result, cut(reference, sizes, arrow, stacked), dtype)
        mirrors = [*zip(result[0], result[0], strict=True), *zip(*result[1:3], strict=True)]
        assert not sign or all((x == sign * adjoint(y)).all() for x, y in mirrors)
    assert all((x == y).all() for x, y in zip((a, *bs), kept, strict=True))


def test_couplings_may_be_shared_or_absent():
    rng, sizes = np.random.default_rng(0), [3] * 4
    h = indefinite(rng, float, block_mask(sizes))
    a = h + 1j * np.arange(5)[:, None, None] * np.eye(12)
    inverse, blocks = np.linalg.inv(a), (cut(a, sizes, 0, True)[0], *cut(h, sizes, 0, True)[1:])
    _, x = sv.selected_solve(blocks, (np.tile(np.eye(3, dtype=int), (4, 1, 1)), None, None))
    close_parts(x, cut(inverse @ adjoint(inverse), sizes, 0, True), float)


def test_interface_terms():
    rng, sizes = np.random.default_rng(1), [2, 3]
    a, b = (indefinite(rng, complex, block_mask(sizes)) for _ in range(2))
    e = np.hstack([-a[2:, :2] @ np.linalg.inv(a[:2, :2]), np.eye(3)])
    first, second = sv.lu(cut(a, sizes), partitions=1).interface_terms(cut(b, sizes))
    close(first, np.zeros((2, 2)))
    close(second, e @ b @ adjoint(e) - b[2:, 2:])


def test_failures():
    diagonal, coupling = np.tile(np.eye(2), (3, 5, 1, 1)), np.zeros((2, 2, 2))
    good = diagonal[:, 0], coupling, coupling
    diagonal[1, 3] = 1
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(3,\).*block 2") as failure:
        sv.selected_solve((diagonal, coupling, coupling))
    assert failure.value.row in (2, 3)
    with pytest.raises(ValueError, match="shapes"):
        sv.selected_solve(good, (np.ones((2, 2, 2)), None, None))
    with pytest.raises(ValueError, match="symmetry"):
        sv.selected_solve(good, good, symmetry="symmetric")
    with pytest.raises(TypeError, match="tuple"):
        sv.lu(sv.Blocks(*good[:2]))
    with pytest.raises(TypeError, match="complex"):
        sv.lu(good).quadratic((1j * good[0], None, None))
    close(sv.lu([[0, 1], [1, 0]]).phase, -1)


def test_unequal_blocks_in_arrays_of_objects():
    sizes = [4, 4, 5]
    a = indefinite(np.random.default_rng(2), float, block_mask(sizes))
    parts = [np.fromiter(part, object) for part in cut(a, sizes)]
    close_parts(sv.selected_solve(parts)[0], cut(np.linalg.inv(a), sizes), float)


def test_blocks_that_are_too_small_to_pivot_are_repaired():
    a = sparse.diags([-1, 1e-12j, -1], [-1, 0, 1], (40, 40), dtype=complex)
    for size, is_repaired in (1, True), (2, False):
        g = sv.lu(a, blocks=[size] * (40 // size))
        close(a @ g.solve(np.ones(40)), np.ones(40))
        assert (g.raised_pivots > 0) == is_repaired


orders = st.sampled_from(["auto", "chain", "dissection", "minimum-degree", "given"])


@given(
    seeds, st.sampled_from([float, complex]), st.integers(1, 60), orders, st.integers(0, 2), signs
)
def test_any_pattern_in_any_order(rng, dtype, size, order, kind, sign):
    a = normal(rng, dtype, size, size) * (rng.random((size, size)) < 2 / size)
    a += np.diag(rng.uniform(1, 2, size) * rng.choice([-1, 1], size))
    a = a + [0, a.T, adjoint(a)][kind]
    assume(np.linalg.cond(a) < 1e3)
    b = right_side(rng, dtype, rng.random(a.shape) < 1 / size, sign)
    g = sv.lu(sparse.csr_array(a), order=rng.permutation(size) if order == "given" else order)
    inverse = np.linalg.inv(a)
    close(g.selected_inverse(), inverse * (a != 0))
    close(g.quadratic(sparse.coo_array(b)), inverse @ b @ adjoint(inverse) * (a != 0))
    close(g.corner(rows=1, columns=1), inverse[-1:, :1])
    check_factor(g, a, rng, dtype)
    negative = (np.linalg.eigvalsh(a) < 0).sum()
    assert g.inertia == ((negative, 0, size - negative) if (a == adjoint(a)).all() else None)


def test_a_saddle_point_needs_no_repair():
    n = 30
    step = sparse.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    gradient = sparse.vstack([sparse.kron(sparse.eye(n), step), sparse.kron(step, sparse.eye(n))])
    gradient = gradient.tocsc()[:, 1:]
    flows, heads = gradient.shape
    a = sparse.bmat([[sparse.eye(flows), gradient], [gradient.T, None]], "csc")
    g, y = sv.lu(a, order="dissection"), np.cos(np.arange(flows + heads))
    assert g.inertia == (heads, 0, flows) and g.raised_pivots < heads / 20
    close(a @ g.solve(y), y)


@pytest.mark.parametrize("order", ["chain", "dissection"])
def test_the_units_of_a_saddle_point_cause_no_harmful_repair(order):
    second, first = (
        sparse.diags(x, range(2 - len(x), 2), (4, 4)) for x in ([-1.0, 2, -1], [-1.0, 1])
    )
    c = 1e9 * sparse.hstack([sparse.kron(first, sparse.eye(4)), sparse.kron(sparse.eye(4), first)])
    a = sparse.bmat([[sparse.block_diag([sparse.kronsum(second, second)] * 2), c.T], [c, None]])
    exact = np.linalg.inv(a.toarray()).diagonal()
    assert sv.lu(a, order=order).inverse_diagonal() == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.tril, np.array])
@pytest.mark.parametrize("triangle", [np.tril, np.triu])
def test_a_triangle_stands_for_a_declared_symmetry(kind, triangle):
    a = 2.5 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1)
    g = sv.lu(kind(a), symmetry="hermitian")
    close(
        g.quadratic(sparse.csr_array(triangle(a)), "hermitian").diagonal(),
        np.linalg.inv(a).diagonal(),
    )
    with pytest.raises(ValueError, match="symmetry is one of"):
        g.quadratic(a, "nonsense")
    with pytest.raises(ValueError, match="not real"):
        sv.lu(kind(a + 1j * np.eye(6)), symmetry="hermitian")


@given(seeds, st.integers(2, 12), st.sampled_from([0, 0.2]), orders, signs)
def test_stored_zeros_hide_no_symmetry(rng, size, density, order, sign):
    a = normal(rng, complex, size, size) * (rng.random((size, size)) < density)
    a = a + adjoint(a)
    a += np.diag((abs(a).sum(axis=1) + 1) * (-1) ** np.arange(size))
    stored = (a != 0) | (rng.random(a.shape) < 0.15)
    given = sparse.coo_array((a[stored], stored.nonzero()), a.shape)
    g = sv.lu(given, order=rng.permutation(size) if order == "given" else order)
    inverse, b = np.linalg.inv(a), right_side(rng, complex, stored, sign)
    assert g.inertia == (size // 2, 0, size - size // 2)
    close(g.selected_inverse(), inverse * stored)
    close(g.quadratic(sparse.csr_array(b)), inverse @ b @ adjoint(inverse) * stored)


def test_a_declared_symmetry_is_kept_and_a_noticed_one_may_go():
    a = sparse.diags([1.0, -0.5, 1.0], [-1, 0, 1], (9, 9), format="csr")
    skewed = a + sparse.diags([0.5], [1], (9, 9))
    g = sv.lu(a)
    assert g.inertia == (5, 0, 4)
    g.update(skewed)
    assert g.inertia is None
    close(g.inverse_diagonal(), np.linalg.inv(skewed.toarray()).diagonal())
    assert sv.lu(a, symmetry="unsymmetric").inertia is None


@given(seeds, dtypes, block_sizes, st.sampled_from([np.array, *SPARSE_CLASSES[:3]]), signs)
def test_quadratic_solve_of_a_definite_matrix(rng, dtype, sizes, kind, sign):
    mask = block_mask(sizes)
    q = normal(rng, dtype, *mask.shape) * (mask & (rng.random(mask.shape) < 0.4))
    q = q + adjoint(q)
    q += np.diag(abs(q).sum(axis=1) + 1)
    b = right_side(rng, dtype, mask if rng.random() < 0.5 else q != 0, sign)
    f, inverse = sv.cholesky(kind(q)), np.linalg.inv(q)
    pattern = 1 if kind is np.array else q != 0
    close(f.quadratic(sparse.csc_array(b)), inverse @ b @ inverse * pattern, dtype)
    close(f.selected_inverse(), inverse * pattern, dtype)
    close(f.quadratic(kind(q)), inverse * pattern, dtype)


def test_a_batch_gives_corners_and_interface_terms():
    rng, sizes = np.random.default_rng(3), [2, 3, 4]
    a = np.array([indefinite(rng, complex, block_mask(sizes)) for _ in range(3)])
    a[1, :2, :2] = [[1, 1], [1, 1 + 1e-5]]  # which is repaired
    b = right_side(rng, complex, block_mask(sizes), -1)
    with pytest.warns(RuntimeWarning, match=r"in matrix \(1,\)"):  # its interface terms are not
        results = sv.selected_solve(cut(a, sizes), cut(b, sizes), corner=True, interface_terms=True)
    assert len(results) == 2 and sv.selected_solve(cut(a, sizes)).corner is None
    close(results.corner, np.linalg.inv(a)[:, -4:, :2])
    for k in range(3):
        e = np.hstack([-a[k, 2:5, :2] @ np.linalg.inv(a[k, :2, :2]), np.eye(3)])
        term = e @ b[:5, :5] @ adjoint(e) - b[2:5, 2:5]
        assert abs(results.interface_terms[0][1][k] - term).max() < 1e-9 * abs(term).max()


def test_a_sparse_lu_recomputes_under_a_cap():
    size, b = 30_000, 30
    a = sparse.diags([1.0, -1.0, 6.0, 2.0, 0.5], [-b, -1, 0, 1, b], (size, size), format="csr")
    options = {"blocks": [b] * (size // b), "partitions": 1}
    with pytest.raises(MemoryError, match="at least") as refusal:
        sv.lu(a, memory=1, **options)
    least = int(str(refusal.value).split()[-2])
    capped, whole = sv.lu(a, memory=least, **options), sv.lu(a, **options)
    assert capped.logdet == whole.logdet
    assert np.array_equal(capped.selected_inverse().data, whole.selected_inverse().data)
    assert np.array_equal(capped.solve(np.ones(size)), whole.solve(np.ones(size)))
    with pytest.raises(MemoryError, match="needs the whole factor"):
        capped.quadratic(a)
    assert np.array_equal(capped.inverse_diagonal(), whole.inverse_diagonal())
