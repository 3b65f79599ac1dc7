"""Other libraries' arrays, through stand-ins that offer NumPy what the real ones do."""

import numpy as np
import pytest
from cases import close

import starpu_serinv as sv

Q = np.array([[2.0, 1], [1, 2]])


class Indexed:
    """Like JAX's BCOO, which NumPy takes for a nested sequence."""

    def __init__(self, x):
        self._x, self.shape = x, x.shape

    def __len__(self):
        return len(self._x)

    def __getitem__(self, index):
        pytest.fail("read piece by piece")


class Declining(Indexed):
    """Like the arrays of the package sparse."""

    ndim = property(lambda self: self._x.ndim)
    dtype = property(lambda self: self._x.dtype)

    def __array__(self, *_, **__):
        raise RuntimeError("this would be dense")


class Whole(Indexed):
    def __array__(self, *_, **__):
        return self._x


CALLS = {
    "cholesky": lambda wrap: sv.cholesky(wrap(Q)).logdet,
    "logdet": lambda wrap: sv.logdet(wrap(Q)),
    "list of rows": lambda wrap: sv.logdet([wrap(row) for row in Q]),
    "tuple of rows": lambda wrap: sv.logdet(tuple(wrap(row) for row in Q)),
    "stack": lambda wrap: sv.logdet(sv.Blocks(wrap(np.array([Q, Q])), None)),
    "block": lambda wrap: sv.logdet(sv.Blocks([wrap(Q)], None)),
    "tip": lambda wrap: sv.logdet(sv.Blocks([Q], None, [Q / 4], wrap(Q))),
    "constraints": lambda wrap: sv.logdet(Q, constraints=wrap(Q[:1])),
    "equals": lambda wrap: sv.cholesky(Q, constraints="sum", equals=wrap(Q[0, :1])).solve(Q),
    "solve": lambda wrap: sv.cholesky(Q, constraints="sum").solve(wrap(Q)),
    "mean": lambda wrap: sv.cholesky(Q).sample(1, 1, wrap(Q[0])),
    "logpdf": lambda wrap: sv.cholesky(Q).logpdf(wrap(Q)),
    "variances": lambda wrap: sv.cholesky(Q).variances(wrap(Q)),
    "derivative": lambda wrap: sv.cholesky(Q).logdet_derivative(wrap(Q)),
    "factor_many": lambda wrap: sv.cholesky(Q).factor_many([wrap(Q)])[0].logdet,
    "lu": lambda wrap: sv.lu(wrap(Q)).logdet,
    "quadratic": lambda wrap: sv.lu(Q).quadratic(wrap(Q)),
    "selected_solve": lambda wrap: sv.selected_solve(([wrap(Q)], None, None))[0][0],
}


@pytest.mark.parametrize("name", CALLS)
def test_an_array_is_converted_whole_or_refused(name):
    call = CALLS[name]
    for wrap in Indexed, Declining:
        with pytest.raises(TypeError, match=f"convert this ({wrap.__name__}|list|tuple) first"):
            call(wrap)
    close(call(Whole), call(np.array))


def test_a_buffer_is_an_array():
    close(sv.logdet(memoryview(Q)), np.log(3))
