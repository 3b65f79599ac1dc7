"""Writes pickles of the installed Python package's objects into the folder given.

Each file holds an object, and a list of (attribute, arguments, result) to replay on it in order.
The arguments of a property are None.
"""

import pickle
import pkgutil
import sys
from pathlib import Path

import numpy as np
from scipy import sparse

import starpu_serinv as sv

sys.path.insert(0, str(Path(__file__).parents[2] / "bindings/python/tests"))
from cases import block_mask, cut, definite, indefinite, laplacian  # noqa: E402

EQUAL, UNEQUAL = [2, 2, 2], [1, 3, 2]
FORMATS = (
    "csr_array",
    "csc_matrix",
    "coo_array",
    "bsr_matrix",
    "dia_array",
    "lil_matrix",
    "dok_array",
)


class PortablePickler(pickle.Pickler):
    """NumPy and SciPy name their private modules in pickles, and rename those between versions.
    So their objects are written as calls of public constructors. Ours are written as usual."""

    def reducer_override(self, x):
        if isinstance(x, np.ndarray):
            return np.ndarray, (x.shape, x.dtype, bytearray(x.tobytes()))
        if isinstance(x, np.generic):
            return type(x), (x.item(),)
        if sparse.issparse(x):
            return type(x), (x.toarray(),)
        if isinstance(x, type) and x.__module__.startswith("scipy.sparse"):
            return pkgutil.resolve_name, (f"scipy.sparse:{x.__name__}",)
        return NotImplemented


def hermitian_blocks(q, sizes, a):
    parts = cut(q, sizes, a, stacked=True)
    return sv.Blocks(*parts[:2], *parts[3::2])


def factor_case(factorize, form, x, *questions, **options):
    """The update shows that the options have come along."""
    f = factorize(form(x), **options)
    common = [
        *((name, None) for name in ("shape", "dtype", "logdet")),
        ("solve", (np.arange(x.shape[0], dtype=x.dtype),)),
        ("inverse_diagonal", ()),
        ("selected_inverse", ()),
    ]
    return f, [*common, *questions, ("update", (form(2 * x),)), ("logdet", None)]


def cholesky_cases(rng):
    def case(*arguments, **options):
        return factor_case(sv.cholesky, *arguments, **options)

    q = definite(rng, float, block_mask(EQUAL))
    for name in FORMATS:
        yield name, case(getattr(sparse, name), np.tril(q) if name[1] == "s" else q)
    yield "dense", case(np.array, q, ("logpdf", (np.ones(6),)))
    yield "single", case(sparse.csc_array, definite(rng, np.complex64, block_mask(EQUAL)))
    yield "options", case(sparse.csr_array, q, shift=0.5, blocks=EQUAL, partitions=1, memory="1G")
    yield "repeatable", case(sparse.csr_array, q, ("sample", (2, 7)), repeatable=True)
    yield "order", case(sparse.csr_array, q, order="minimum-degree", progress=lambda *_: None)
    walk, c = laplacian(6, 1, shift=0).toarray(), np.array([np.ones(6), np.arange(6)])
    yield "sum", case(sparse.csc_array, walk, constraints="sum")
    yield "constraints", case(np.array, walk, constraints=c, equals=[1, 2])
    yield (
        "sparse_constraints",
        case(sparse.coo_matrix, q, constraints=sparse.csr_array(c), equals=3),
    )
    for name, sizes, a, dtype, options in [
        ("blocks", EQUAL, 0, float, {"constraints": "sum", "shift": 1}),
        ("arrow", EQUAL, 1, np.float32, {}),
        ("unequal", UNEQUAL, 2, complex, {}),
    ]:
        x = definite(rng, dtype, block_mask(sizes, a))
        yield name, case(lambda x, s=sizes, a=a: hermitian_blocks(x, s, a), x, **options)


def lu_cases(rng):
    def case(form, x, *questions, **options):
        further = ("phase", None), ("quadratic", (form(x),))
        return factor_case(sv.lu, form, x, *further, *questions, **options)

    x, corner = indefinite(rng, float, block_mask(EQUAL)), ("corner", ())
    for name in FORMATS:
        yield name, case(getattr(sparse, name), x)
    yield "dense", case(np.array, x)
    yield "options", case(sparse.csr_array, x, corner, blocks=EQUAL, shift=0.25, memory=2**30)
    terms = "interface_terms", (cut(x, EQUAL),)
    yield "tuple", case(lambda x: cut(x, EQUAL, stacked=True), x, corner, terms, partitions=1)
    yield "bidiagonal", case(lambda x: (*cut(x, EQUAL)[:2], None), x)
    x = indefinite(rng, np.complex64, block_mask(EQUAL, 1))
    yield "arrow", case(lambda x: cut(x, EQUAL, 1, stacked=True), x)
    x = indefinite(rng, complex, block_mask(UNEQUAL, 2))
    yield "unequal", case(lambda x: cut(x, UNEQUAL, 2), x)


def cases():
    rng = np.random.default_rng(0)
    yield from ((f"cholesky_{name}", case) for name, case in cholesky_cases(rng))
    yield from ((f"lu_{name}", case) for name, case in lu_cases(rng))
    blocks = hermitian_blocks(definite(rng, float, block_mask(UNEQUAL, 1)), UNEQUAL, 1)
    yield "blocks", (blocks, [(name, None) for name in blocks._fields])
    try:
        sv.cholesky(np.diag([1, -1, 1]))
    except sv.PivotError as error:
        yield "pivot_error", (error, [("row", None), ("args", None)])
    # Only a process's first sample without a seed is promised.
    f = sv.cholesky(laplacian(2), repeatable=True)
    yield "first_sample", (f, [("sample", (2,))])


def write(path, x, questions):
    answerer, answers = pickle.loads(pickle.dumps(x)), []  # a copy, as an update changes it
    for name, arguments in questions:
        member = getattr(answerer, name)
        answers.append((name, arguments, member if arguments is None else member(*arguments)))
    with path.open("wb") as file:
        PortablePickler(file, protocol=5).dump((x, answers))


if __name__ == "__main__":
    for name, (x, questions) in cases():
        write(Path(sys.argv[1], f"{name}.pickle"), x, questions)
