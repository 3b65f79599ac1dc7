"""Positive-definite matrices, against NumPy."""

import copy
import pickle
import re

import numpy as np
import pytest
from cases import (
    SPARSE_CLASSES,
    adjoint,
    awkward,
    block_mask,
    block_sizes,
    close,
    close_parts,
    cut,
    definite,
    dtypes,
    laplacian,
    normal,
    seeds,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse, stats

import starpu_serinv as sv

triangles = st.sampled_from([np.tril, np.triu, np.array])
orders = st.sampled_from(["auto", "chain", "dissection", "minimum-degree"])


def random_sparse(rng, dtype):
    size = rng.integers(1, 30)
    return definite(rng, dtype, rng.random((size, size)) < 2 / size)


def frozen(x, wide):
    """With read-only, strided arrays, and indices of either width."""
    for name in "indices", "indptr", "data":
        if x.format in ("csr", "csc"):
            array = getattr(x, name)
            setattr(x, name, awkward(array.astype(np.int64) if wide and name != "data" else array))
    return x


@settings(max_examples=200)
@given(seeds, dtypes, st.sampled_from(SPARSE_CLASSES), triangles, orders, st.booleans(), st.data())
def test_every_call_in_any_order(rng, dtype, kind, triangle, order, wide, data):
    q = random_sparse(rng, dtype)
    size, inverse, logdet = len(q), np.linalg.inv(q.astype(complex)), np.linalg.slogdet(q)[1]
    given_q = frozen(kind(sparse.csr_array(triangle(q))), wide)
    f = sv.cholesky(given_q, order=order)
    b, m = awkward(normal(rng, complex, size, 3)), normal(rng, complex, 4, size)
    m[rng.random(m.shape) < 0.8] = 0
    dq = definite(rng, complex, rng.random(q.shape) < 0.1)

    def selected():
        x = f.selected_inverse()
        assert type(x) is kind and x.dtype == dtype
        pattern = triangle(q) != 0
        close(x.toarray() * pattern, inverse * pattern, dtype)

    calls = [
        selected,
        lambda: close(f.logdet, logdet, dtype),
        lambda: close(f.solve(b), inverse @ b, dtype),
        lambda: close(f.solve(b[:, 0].real.tolist()), inverse @ b[:, 0].real, dtype),
        lambda: close(f.solve_factor(f.solve_factor(b), adjoint=True), inverse @ b, dtype),
        lambda: close(f.inverse_diagonal(), inverse.diagonal().real, dtype),
        lambda: close(f.variances(kind(m)), np.diag(m @ inverse @ adjoint(m)).real, dtype),
        lambda: close(f.variances(awkward(m)), np.diag(m @ inverse @ adjoint(m)).real, dtype),
        lambda: close(f.logdet_derivative(kind(triangle(dq))), np.trace(inverse @ dq).real, dtype),
        lambda: close(sv.logdet(given_q, order=order), logdet, dtype),
        lambda: f.update(given_q),
    ]
    for call in data.draw(st.permutations(calls)):
        call()
    close(given_q, triangle(q))


@given(seeds, dtypes, triangles)
def test_a_dense_array_gives_the_whole_inverse(rng, dtype, triangle):
    q = random_sparse(rng, dtype)
    close(sv.cholesky(awkward(triangle(q))).selected_inverse(), np.linalg.inv(q), dtype)


@given(seeds, dtypes, block_sizes, st.integers(0, 3), st.booleans(), triangles)
def test_blocks(rng, dtype, sizes, a, stacked, triangle):
    def blocks_of(x, triangle=np.array):
        parts = cut(x, sizes, a, stacked)
        diagonal = cut(triangle(x), sizes, a, stacked)
        return sv.Blocks(diagonal[0], parts[1], *((parts[3], diagonal[5]) if a else ()))

    q, dq = (definite(rng, dtype, block_mask(sizes, a)) for _ in range(2))
    f, inverse = sv.cholesky(blocks_of(q, triangle)), np.linalg.inv(q)
    count = 4 if a else 2
    for factor in f, pickle.loads(pickle.dumps(f)):
        x = factor.selected_inverse()
        assert isinstance(x, sv.Blocks)
        close_parts(x[:count], blocks_of(inverse)[:count], dtype)
    close(f.logdet_derivative(blocks_of(dq)), np.trace(inverse @ dq).real, dtype)
    close(sv.logdet(blocks_of(q)), np.linalg.slogdet(q)[1], dtype)
    f.update(blocks_of(dq))
    close(f.inverse_diagonal(), np.linalg.inv(dq).diagonal().real, dtype)


@given(seeds, st.sampled_from([np.array, sparse.csc_array]), st.sampled_from([float, complex]))
def test_constraints_on_a_singular_matrix(rng, form, dtype):
    q = laplacian(4, shift=0).toarray()
    c, e = np.vstack([np.ones(16), normal(rng, dtype, 16)]), normal(rng, dtype, 2)
    z = linalg.null_space(c)
    covariance = z @ np.linalg.inv(adjoint(z) @ q @ z) @ adjoint(z)
    f = sv.cholesky(form(q), constraints=form(c), equals=e)
    close(f.logdet, np.linalg.slogdet(adjoint(z) @ q @ z)[1])
    close(f.selected_inverse(), covariance if form is np.array else covariance * (q != 0))
    close(c @ f.sample(3), np.tile(e[:, None], 3))
    close(c @ f.solve(np.arange(16)), e)
    close(sv.cholesky(q, constraints="sum").inverse_diagonal(), np.linalg.pinv(q).diagonal())


def test_samples_and_densities():
    q, mean = laplacian(3), np.arange(9)
    covariance, f = np.linalg.inv(q.toarray()), sv.cholesky(q)
    x = f.sample(40000, seed=3, mean=mean)
    assert x.shape == (9, 40000)
    assert abs(x.mean(axis=1) - mean).max() < 0.05 and abs(np.cov(x) - covariance).max() < 0.05
    close(f.sample(2, 3, mean), x[:, :2])
    assert not np.allclose(f.sample(2, 4, mean), x[:, :2])
    expected = stats.multivariate_normal(mean, covariance).logpdf(x[:, :5].T)
    close(f.logpdf(x[:, :5], mean), expected)
    close(f.logpdf(x[:, 0], mean), expected[0])
    assert f.sample(0).shape == f.solve(np.empty((9, 0))).shape == (9, 0)


def test_integers_duplicates_and_shift():
    q = sparse.coo_matrix(([2, 1, 1, 1, 3], ([0, 1, 1, 0, 1], [0, 0, 0, 0, 1])))
    f = sv.cholesky(q, shift=1)
    assert f.dtype == np.float64 and q.nnz == 5
    close(f.selected_inverse(), np.tril(np.linalg.inv([[4, 2], [2, 4]])))
    assert "2 x 2 float64" in repr(f) and "logdet 2.4849" in repr(f)


def test_later_changes_to_an_input_do_not_matter():
    q, blocks = laplacian(3), sv.Blocks(np.full((2, 1, 1), 2.0), np.ones((1, 1, 1)))
    expected = sv.cholesky(q.copy()).selected_inverse().toarray()
    f, g = sv.cholesky(q), sv.cholesky(blocks)
    q.data[:], q.indices[:], blocks.diagonal[:] = 0, 0, 7
    close(copy.deepcopy(f).selected_inverse(), expected)
    close(g.logpdf([1, 1]), np.log(3) / 2 - np.log(2 * np.pi) - 3)


def test_update_and_factor_many_plan_again_only_if_they_must():
    q, f = laplacian(5), sv.cholesky(laplacian(5))
    plan = f._matrix.plan
    others = [2 * q, q @ q, (3 * q).astype(complex), laplacian(2), 4 * q]
    factors = f.factor_many(others)
    assert [x._matrix.plan is plan for x in factors] == [True, False, False, False, True]
    for other, factor in zip(others, factors, strict=True):
        f.update(other)
        assert (f._matrix.plan is plan) == (other is others[0])
        for x in f, factor:
            close(x.inverse_diagonal(), np.linalg.inv(other.toarray()).diagonal().real)


def test_failures_name_the_row_and_leave_the_factor_usable():
    q = laplacian(4)
    bad, f = q.copy(), sv.cholesky(q)
    bad[7, 7] = -1
    for call in lambda: sv.cholesky(bad), lambda: f.update(bad), lambda: f.solve(np.ones(16)):
        with pytest.raises(np.linalg.LinAlgError, match="index 7") as failure:
            call()
        assert pickle.loads(pickle.dumps(failure.value)).row == 7
    f.update(q)
    with pytest.raises(ValueError, match=r"\(1, 1\).*NaN.*counting from 1"):
        f.solve(np.full(16, np.nan))
    with pytest.raises(ValueError, match="square"):
        f.update(q[:3])
    close(q @ f.solve(np.ones(16)), np.ones(16))
    with pytest.raises(np.linalg.LinAlgError, match=r"singular.*constraints="):
        sv.logdet(laplacian(9, shift=0))


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda q: sv.cholesky(np.ones(3))),
        (ValueError, lambda q: sv.cholesky(np.empty((0, 0)))),
        (ValueError, lambda q: sv.cholesky([[2, 1], [0.5, 2]])),
        (ValueError, lambda q: sv.cholesky([[np.inf]])),
        (ValueError, lambda q: sv.cholesky(np.ma.masked_equal(np.eye(2), 0))),
        (TypeError, lambda q: sv.cholesky([["a"]])),
        (TypeError, lambda q: sv.cholesky(None)),
        (TypeError, lambda q: sv.cholesky((np.ones((3, 2, 2)), np.ones((2, 2, 2))))),
        (TypeError, lambda q: sv.cholesky(q, constraints=(np.ones((1, 4)), [1]))),
        (TypeError, lambda q: sv.cholesky(q, shift=np.complex128(1j))),
        (ValueError, lambda q: sv.cholesky(np.diag([2 + 5j, 2]))),
        (TypeError, lambda q: sv.cholesky(q, ordre="chain")),
        (ValueError, lambda q: sv.cholesky(q, order="metis")),
        (ValueError, lambda q: sv.cholesky(q, memory="lots")),
        (MemoryError, lambda q: sv.cholesky(q, memory="1K")),
        (ValueError, lambda q: sv.cholesky(q, equals=[1])),
        (ValueError, lambda q: sv.cholesky(q, constraints=np.ones((1, 5)))),
        (ValueError, lambda q: sv.cholesky(q, constraints="sum", equals=[1, 2])),
        (ValueError, lambda q: sv.cholesky(q, blocks=[1, 1, 1, 1])),
        (ValueError, lambda q: sv.cholesky(sv.Blocks(np.ones((3, 2, 2)), np.ones((3, 2, 2))))),
        (ValueError, lambda q: sv.cholesky(sv.Blocks([np.eye(2), np.eye(3)], [np.ones((2, 3))]))),
        (ValueError, lambda q: sv.cholesky(q).solve(np.ones(5))),
        (ValueError, lambda q: sv.cholesky(q).variances(np.ones((4, 2)))),
        (ValueError, lambda q: sv.cholesky(q).logdet_derivative(np.ones((2, 4)))),
        (ValueError, lambda q: sv.cholesky(q).sample(1, seed=-1)),
        (TypeError, lambda q: sv.cholesky(q).sample(1, mean=1j)),
    ],
)
def test_bad_input(error, call):
    with pytest.raises(error) as failure:
        call(laplacian(2))
    assert "SERINV_" not in str(failure.value)


def test_blocks_under_a_cap_give_all_but_the_whole_inverse():
    blocks = sv.Blocks(np.tile(3 * np.eye(128), (120, 1, 1)), np.tile(np.eye(128), (119, 1, 1)))
    f = sv.cholesky(blocks, memory="24M")
    close(f.inverse_diagonal()[128 * 60], 5**-0.5)
    close(f.logdet_derivative(blocks), 120 * 128)
    for factor in f, *f.factor_many([blocks]):
        with pytest.raises(MemoryError, match=r"25165824 bytes are allowed") as failure:
            factor.selected_inverse()
    assert "not factored" not in repr(f)
    need = int(re.search(r"needs at least (\d+) bytes", str(failure.value))[1])
    close(sv.cholesky(blocks, memory=need).selected_inverse().diagonal[60], 5**-0.5 * np.eye(128))


def test_each_block_may_have_either_triangle():
    block = np.array([[3.0, 1], [1, 3]])
    close(sv.logdet(sv.Blocks([np.tril(block), np.triu(block)], None)), 2 * np.log(8))


def test_a_stored_zero_gets_its_entry_of_the_inverse():
    q = sparse.diags([[1.0], [0, 1], [4, 4, 4]], [-2, -1, 0])
    close(sv.cholesky(q).selected_inverse().toarray()[1, 0], 1 / 56)


def test_corrupt_indices_are_refused():
    for zero in False, True:
        q = laplacian(3)
        q.indptr[7], q.data[1] = 10**9, zero
        with pytest.raises(ValueError) as failure:
            sv.cholesky(q)
        assert "SERINV_" not in str(failure.value)


@pytest.mark.parametrize("order", ["chain", "dissection", "minimum-degree"])
def test_an_order_is_given_again_and_pickled(order):
    q = laplacian(30)
    f = sv.cholesky(q, order=order, uses=100)
    assert sorted(f.permutation) == list(range(900))
    for g in sv.cholesky(q, order=list(f.permutation)), pickle.loads(pickle.dumps(f)):
        assert (g.permutation == f.permutation).all()
        close(g.sample(1, seed=1), f.sample(1, seed=1))
    g.update(laplacian(5))  # a pickle's order is not one of its options
    close(g.logdet, np.linalg.slogdet(laplacian(5).toarray())[1])


def test_a_pickled_chain_keeps_its_order_where_another_is_planned():
    f = sv.cholesky(laplacian(30), partitions=3)
    restore, (kind, source, options, *rest) = f.__reduce__()
    g = restore(kind, source, {**options, "partitions": 1}, *rest)
    assert (g.permutation == f.permutation).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": [0, 1, 2]}, "has 3 rows"),
        ({"order": [0, 1, 2, 2]}, "both 2"),
        ({"order": [1, 2, 3, 4]}, "from 0 to 3"),
        ({"order": np.arange(4.0)}, "integers"),
        ({"order": []}, "integers"),
        ({"uses": -1}, "at least 1"),
    ],
)
def test_bad_orders(options, words):
    with pytest.raises(ValueError, match=words):
        sv.cholesky(laplacian(2), **options)
