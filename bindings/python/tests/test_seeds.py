"""Samples without a seed. The first one is special, so most tests need a new process."""

import numpy as np
import pytest
from cases import laplacian

import starpu_serinv as sv


def test_only_the_first_draw_is_that_of_seed_0(python):
    python("""
        import copy, numpy as np, starpu_serinv as sv
        from concurrent.futures import ThreadPoolExecutor

        f = sv.cholesky(np.eye(3))
        seeded = [f.sample(2, seed) for seed in (*range(20), None)]
        assert (f.sample(2) == seeded[0]).all() and (f.sample(2, 0) == seeded[0]).all()
        factors = 5 * [f, sv.cholesky(np.eye(3)), copy.deepcopy(f), *f.factor_many([np.eye(3)])]
        with ThreadPoolExecutor(4) as pool:
            draws = np.array([*seeded, *pool.map(lambda g: g.sample(2), factors)])
        assert len(np.unique(draws)) == draws.size
    """)


def test_a_chain_of_draws_has_the_right_spread():
    f = sv.cholesky(laplacian(2, shift=1))
    draws = np.hstack([f.sample(1) for _ in range(2000)])
    # The seeds are random, so this allows nearly eight standard errors.
    np.testing.assert_allclose(draws.var(axis=1), 7 / 15, rtol=0.25)


@pytest.mark.parametrize("before", [0, 2])
def test_forked_children_draw_their_own(python, before):
    printed = python(f"""
        import os, warnings, numpy as np, starpu_serinv as sv

        warnings.simplefilter("ignore", DeprecationWarning)  # of forking a threaded process
        f = sv.cholesky(np.eye(1))

        def draw(count):
            for _ in range(count):
                print(f.sample(1)[0, 0], flush=True)

        draw({before})
        for _ in range(2):
            if not os.fork():
                draw(2)
                os._exit(0)
            os.wait()
        draw(2)
    """)
    assert len(set(printed.split())) == before + 6


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_that_import_the_package_themselves_draw_their_own(python, method):
    python(f"""
        import multiprocessing

        def draw(_):
            import starpu_serinv as sv

            return sv.cholesky([[1]]).sample(1)[0, 0]

        if __name__ == "__main__":
            with multiprocessing.get_context("{method}").Pool(1) as pool:
                (theirs,) = pool.map(draw, [0])
            assert theirs != draw(0)
    """)


@pytest.mark.parametrize("drawn_alone", [False, True])
def test_ranks_agree_on_each_draw(python, mpirun, drawn_alone):
    python(
        f"""
        import numpy as np, starpu_serinv as sv
        from cases import close, laplacian
        from mpi4py import MPI

        comm = MPI.COMM_WORLD
        f = sv.cholesky(laplacian(6), comm=comm)
        if {drawn_alone} and comm.rank == 1:
            sv.cholesky(laplacian(6)).sample(1)
        draws = np.hstack([f.sample(1) for _ in range(3)])
        close(*comm.allgather(draws))
        assert len(np.unique(draws)) == draws.size
        assert np.allclose(draws[:, :1], f.sample(1, seed=0)) != {drawn_alone}
        """,
        mpirun(2),
    )
