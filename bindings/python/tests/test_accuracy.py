"""Every entry point is right, or says that it is not."""

import functools
import pickle
import warnings

import numpy as np
import pytest
from cases import adjoint, block_mask, close, cut, indefinite
from scipy import linalg, sparse

import starpu_serinv as sv
from starpu_serinv.compat.algs import ddbtsc, ddbtsci


def hopping(n):
    return np.eye(n, k=1) + np.eye(n, k=-1)


def lattice(width, length, z):
    a = np.kron(np.eye(length), hopping(width)) + np.kron(hopping(length), np.eye(width))
    return a + z * np.eye(len(a))


def band_centre(rng):
    width = 2 * rng.integers(1, 4) - 1
    return lattice(width, 2 * rng.integers(2, 9), 1j * 10 ** rng.uniform(-12, -1)), width


def superconductor(rng):
    n, sign = rng.integers(10, 50), np.diag([1, -1])
    paired = np.diag((np.arange(n - 1) >= 2) & (np.arange(n - 1) < n - 3), 1)
    coupling = np.kron(np.eye(n, k=1), sign) + np.kron(paired, [[0, -0.6], [0.6, 0]])
    contacts = np.kron(np.diag(np.isin(np.arange(n), [0, n - 1])), 1j * np.eye(2))
    site = 10 ** rng.uniform(-14, -1) * np.eye(2) + rng.uniform(0, 1.5) * sign
    return np.kron(np.eye(n), site) + coupling + coupling.T + contacts, 2


def small_diagonal(rng):
    n = 2 * rng.integers(2, 20)
    a = hopping(n) * rng.uniform(0.9, 1.1, (n, n))
    return a + np.diag(rng.uniform(1, 2, n)) * 10 ** rng.uniform(-16, -2) * (rng.random() < 0.9), 1


def cyclic(rng):
    n = rng.integers(10, 90)
    return np.roll(np.eye(n), rng.choice([-1, 1]), 1) - rng.uniform(0.3, 0.9) * np.eye(n), None


def flat(parts):
    return np.concatenate([np.ravel(part) for part in parts])


def stand_in(parts, b):
    a, names = [x.astype(complex) for x in parts], ("", "lower_", "upper_")
    rhs = {f"B_{name}diagonal_blocks": x.astype(complex) for name, x in zip(names, b, strict=True)}
    ddbtsc(*a, rhs=rhs, quadratic=True)
    ddbtsci(*a)
    return flat(rhs.values()), None


def of_factor(a, ask):
    g = sv.lu(a)
    return ask(g), g.digits


def of_batch(which, *matrices):
    results = sv.selected_solve(*matrices)
    return flat(results[which]), results.digits[which]


def questions(a, b):
    """Each call, which gives a result and its digits, with the right result."""
    q, r = linalg.qr(a)  # partial pivoting, too, is unstable on a cyclic band
    inverse = linalg.solve_triangular(r, adjoint(q))
    x, y, pattern = inverse @ adjoint(inverse), np.cos(np.arange(len(a))), sparse.csr_array(a)
    yield lambda: of_factor(pattern, lambda g: g.solve(y)), inverse @ y
    yield lambda: of_factor(pattern, lambda g: g.solve(y, True)), adjoint(inverse) @ y
    yield lambda: of_factor(pattern, lambda g: g.selected_inverse().toarray()), inverse * (a != 0)
    identity = sparse.identity(len(a))
    yield lambda: of_factor(pattern, lambda g: g.quadratic(identity).toarray()), x * (a != 0)
    sizes, arrow = ([b] * (len(a) // b), 0) if b else ([1] * (len(a) - 1), 1)
    parts, ones, inverse, x = (cut(m, sizes, arrow, True) for m in (a, np.eye(len(a)), inverse, x))
    yield lambda: of_factor(parts, lambda g: flat(g.quadratic(ones))), flat(x)
    yield lambda: of_batch(0, parts), flat(inverse)
    yield lambda: of_batch(1, parts, ones), flat(x)
    if b:
        yield lambda: stand_in(parts, ones), flat(x)


def ask_and_listen(ask):
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        return *ask(), bool(warned)


@pytest.mark.parametrize("family", [band_centre, superconductor, small_diagonal, cyclic])
def test_singular_leading_parts(family):
    """The stand-in alone cannot repair, as its factors go to the caller."""
    for seed in range(25):
        a, b = family(np.random.default_rng(seed))
        if (condition := np.linalg.cond(a, np.inf)) > 1e5:
            continue
        floor = 1 / abs(a).sum(axis=1).max() ** 2  # a result may vanish on A's pattern
        for number, (ask, exact) in enumerate(questions(a, b)):
            try:
                x, digits, has_warned = ask_and_listen(ask)
            except sv.PivotError as error:
                assert number == 7 and "block" in str(error)
                continue
            error = abs(x - exact).max() / max(abs(exact).max(), floor)
            if digits is None:
                assert error < (0.03 if has_warned else 30 * np.sqrt(condition * 2.0**-52)), seed
            else:
                assert not has_warned and error < 100 * condition * 2.0**-52, seed
                assert error < 30 * 10.0**-digits + 1e-14 * condition, seed


@pytest.mark.parametrize("order", ["chain", "dissection", "minimum-degree"])
@pytest.mark.parametrize(("width", "length"), [(7, 7), (7, 21), (9, 14)])
def test_a_level_at_zero_costs_no_digits(order, width, length):
    """The condition is 4e10, but the sublattices' symmetry keeps the level exactly at zero."""
    a = lattice(width, length, 1e-10j)
    levels, waves = linalg.eigh(a.real)
    levels = levels * (abs(levels) > 1e-9) + 1e-10j
    inverse, y = waves / levels @ waves.T, np.cos(np.arange(len(a)))
    phase, logdet = np.prod(levels / abs(levels)), np.log(abs(levels)).sum()
    g = sv.lu(sparse.csr_array(a), order=order)
    assert g.raised_pivots > 0
    assert abs(g.logdet - logdet) < 1e-11 and abs(g.phase - phase) < 1e-11
    for x, exact in (
        (g.selected_inverse().toarray(), inverse * (a != 0)),
        (g.solve(y), inverse @ y),
        (g.solve(y, True), adjoint(inverse) @ y),
    ):
        assert abs(x - exact).max() < 1e-11 * abs(exact).max()


def least_memory(call):
    with pytest.raises(MemoryError, match="at least") as refusal:
        call(memory=1)
    return int(str(refusal.value).split()[-2])


def test_a_batch_names_its_energy():
    """Each pair of sites needs a raised pivot, and the least memory does not hold so many."""

    def batch(*broadenings):
        a = np.array([np.kron(np.eye(10), lattice(1, 2, 1j * x)) for x in broadenings])
        solve = functools.partial(sv.selected_solve, cut(a, [1] * 20, 0, True))
        return solve(memory=least_memory(solve))

    with pytest.warns(RuntimeWarning, match=r"2 matrices.*matrix \(2,\).*block") as warned:
        results = batch(1e-9, 1, 1e-11, 1e-2)
    assert [w.filename for w in warned] == [__file__]
    assert abs(results.digits - [[6, 15, 4, 13]]).max() <= 1
    assert (pickle.loads(pickle.dumps(results)).digits == results.digits).all()
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1,\).*three.*cost too much.*block"):
        batch(1, 1e-14)


@pytest.mark.parametrize("diagonal", [0, 1, 1.3e-14, np.sqrt(2), (1 + np.sqrt(5)) / 2])
def test_a_well_conditioned_band_never_fails(diagonal):
    a = lattice(1, 600, diagonal)
    g = sv.lu(sparse.csr_array(a))
    close(g.inverse_diagonal(), np.linalg.inv(a).diagonal())
    close(a @ g.solve(np.ones(600)), np.ones(600))
    assert g.blocks == (1,) * 600 and g.corner().shape == (1, 1)


def test_small_bands_and_failures_keep_their_blocks():
    g = sv.lu(sparse.csr_array([[0, 1, 0], [1, 0, 1], [0, 1, 2]]))
    close(g.phase * np.exp(g.logdet), -2)
    with pytest.raises(sv.PivotError, match=r"block 1\b"):
        g.update(sparse.csr_array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))


@pytest.mark.parametrize("sizes", [[4] * 20 + [12], [12] + [4] * 20, [4] * 5])
def test_corners(sizes):
    a = indefinite(np.random.default_rng(0), complex, block_mask(sizes))
    g, inverse = sv.lu(sparse.csr_array(a)), np.linalg.inv(a)
    first, last = g.blocks[0], g.blocks[-1]
    close(g.corner(), inverse[-last:, :first])
    close(g.corner(upper=True), inverse[:first, -last:])
    close(g.corner(rows=12, columns=3), inverse[-12:, :3])
    close(g.corner(True, columns=7), inverse[:first, -7:])
    close(sv.lu(a).corner(rows=2), inverse[-2:])
    with pytest.raises(ValueError, match="no corner"):
        g.corner(rows=len(a) + 1)


@pytest.mark.parametrize(("scale", "dtype"), [(1e307, float), (1e37, np.float32)])
def test_the_limits_of_a_type(scale, dtype):
    with pytest.raises(ValueError, match="rescaling"):
        sv.lu((scale * np.array([[4, 1, 0], [2, 5, 1], [0, 1, 3]])).astype(dtype))


@pytest.mark.parametrize("scale", 10.0 ** np.arange(-18, 19, 4))
@pytest.mark.parametrize("kind", [np.array, sparse.csc_array, lambda q: sv.Blocks([q], None)])
def test_vague_priors(scale, kind):
    f = sv.cholesky(kind(scale * np.diag([1, 1, 0])), constraints=[1, 1, -2])
    assert f.inverse_diagonal() * scale == pytest.approx([1, 1, 0.5], rel=1e-13)
    f = sv.cholesky(kind(scale * np.diag([1, 1, 1, 1e-18])), constraints="sum")
    assert f.inverse_diagonal() * scale == pytest.approx([1, 1, 1, 3], rel=1e-13)
    assert f.digits >= 13
    x = f.sample(4000, seed=1)
    assert x.var(axis=1) * scale == pytest.approx([1, 1, 1, 3], rel=0.1)
    exact = -1.5 * np.log(2 * np.pi / scale) - np.log(2) - scale * (x[:3, 0] ** 2).sum() / 2
    assert f.logpdf(x[:, 0]) == pytest.approx(exact, abs=1e-10)


def test_cancellation_that_remains_is_told():
    """The two vague unknowns enter both constraints alike, so their difference stays vague."""
    q = np.diag([1e-11, 1e-11, 1, 1, 1])
    with pytest.warns(RuntimeWarning, match="expect only"):
        f = sv.cholesky(q, constraints=[[1, 1, 1, 0, 0], [1, 1, 0, 1, 0]])
        variances = f.inverse_diagonal()
    assert variances[2:] == pytest.approx([0.5, 0.5, 1], rel=10.0 ** (1 - f.digits))
    assert sv.cholesky(q).digits is None
