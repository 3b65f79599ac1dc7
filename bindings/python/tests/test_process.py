"""The package among signals, threads, other processes and MPI."""

import gc
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from cases import close, laplacian

import starpu_serinv as sv


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")


def test_ctrl_c_ends_the_work_and_leaves_the_factor_usable(python):
    python("""
        import os, signal, numpy as np, starpu_serinv as sv
        from cases import close, laplacian

        def press(phase, fraction):
            if presses and phase == presses[-1] and fraction < 1:
                presses.pop()
                os.kill(os.getpid(), signal.SIGINT)

        q, presses = laplacian(30, 3), []
        f = sv.cholesky(q, progress=press, order="chain")
        whole = f._matrix.flops_done()
        for phase, call in ("factor", lambda: f.update(q)), ("invert", f.inverse_diagonal):
            f.logdet
            presses.append(phase)
            try:
                call()
                raise SystemExit("the call ran to its end")
            except KeyboardInterrupt:
                assert "not factored" in repr(f)
        assert f._matrix.flops_done() < 2.5 * whole
        close(q @ f.solve(np.ones(27000)), np.ones(27000))
    """)


def test_ctrl_c_ends_an_analysis(python):
    python("""
        import os, signal, threading, starpu_serinv as sv
        from cases import laplacian
        from starpu_serinv import _entries

        plan, outcomes = _entries.Entries.plan, []

        def plan_after_a_press(*arguments):
            os.kill(os.getpid(), signal.SIGINT)
            try:
                return plan(*arguments)
            except Exception as error:
                outcomes.append(str(error))
                raise

        _entries.Entries.plan = plan_after_a_press
        try:
            sv.cholesky(laplacian(70, 3), order="dissection")
            raise SystemExit("the call ran to its end")
        except KeyboardInterrupt:
            pass
        for thread in set(threading.enumerate()) - {threading.main_thread()}:
            thread.join(60)
        assert outcomes == ["the analysis was interrupted"], outcomes
    """)


def test_progress_rises_to_one(capsys):
    seen = []
    sv.cholesky(laplacian(200), progress=lambda *x: seen.append(x)).inverse_diagonal()
    assert seen == sorted(seen) and ("factor", 1) in seen and seen[-1] == ("invert", 1)
    sv.logdet(laplacian(2), progress=True)
    assert capsys.readouterr().err == "\rfactor 100%\n"


@pytest.mark.parametrize("factorize", ["cholesky", "lu"])
def test_a_progress_function_cannot_use_its_factor(python, factorize):
    python(f"""
        import numpy as np, pytest, starpu_serinv as sv
        from cases import close, laplacian

        q, b, uses = laplacian(4), np.ones(16), []
        f = sv.{factorize}(q, progress=lambda *_: [use() for use in uses])
        logdet, other = f.logdet, sv.cholesky(q)
        computing = [lambda: f.solve(b), f.inverse_diagonal, lambda: f.update(3 * q)]
        for call, refused in (
            (lambda: f.update(q), [*computing, lambda: f.logdet]),
            (f.inverse_diagonal, computing),
        ):
            for use in refused:
                uses[:] = [use]
                with pytest.raises(RuntimeError, match="progress function"):
                    call()
                uses.clear()
                close(f.logdet, logdet)
                close(q @ f.solve(b), b)
        uses[:] = [lambda: close(f.logdet, logdet), lambda: repr(f), lambda: other.solve(b)]
        close(f.inverse_diagonal(), np.linalg.inv(q.toarray()).diagonal())
    """)


def test_a_refusal_in_mid_flight_leaves_the_work_alone(python):
    python("""
        import os, signal, numpy as np, pytest, starpu_serinv as sv
        from cases import close, laplacian

        def use(*_):
            with pytest.raises(RuntimeError, match="still computing"):
                f.logdet
            refusals.append(True)

        def report(phase, fraction):
            if f and fraction < 1:
                use()
                os.kill(os.getpid(), signal.SIGUSR1)

        signal.signal(signal.SIGUSR1, use)
        q, f, refusals = laplacian(30, 3), None, []
        f = sv.cholesky(q, progress=report, order="chain")
        f.update(2 * q)
        assert len(refusals) >= 2
        close(2 * q @ f.solve(np.ones(27000)), np.ones(27000))
    """)


def test_threads_share_a_factor_beside_numpys_blas():
    q = laplacian(12)
    shared, inverse = sv.cholesky(q), np.linalg.inv(q.toarray())

    def work(k):
        close(sv.cholesky(k * q).inverse_diagonal(), np.linalg.inv(k * q.toarray()).diagonal())
        shared.update(q)
        close(shared.solve(np.eye(144)[k]), inverse[k])
        close(shared.inverse_diagonal(), inverse.diagonal())

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(1, 25)))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing(python, method):
    python(f"""
        import multiprocessing, warnings, starpu_serinv as sv
        from cases import close, laplacian

        warnings.simplefilter("ignore", DeprecationWarning)  # of forking a threaded process
        inherited = sv.cholesky(laplacian(9))

        def work(sent):
            return [f.inverse_diagonal() for f in (sent, inherited, sv.cholesky(laplacian(9)))]

        if __name__ == "__main__":
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                for results in pool.map(work, [inherited] * 3):
                    close(results, 3 * [inherited.inverse_diagonal()])
    """)


def test_memory_goes_with_its_object():
    blocks = sv.Blocks(np.tile(3 * np.eye(200), (80, 1, 1)), np.tile(np.eye(200), (79, 1, 1)))
    gc.disable()
    try:
        sv.cholesky(blocks)
        before = resident_bytes()
        for _ in range(5):
            sv.cholesky(blocks)
        assert resident_bytes() - before < 2 * blocks.diagonal.nbytes
    finally:
        gc.enable()


def test_exit_is_clean_while_a_daemon_thread_works(python):
    python("""
        import threading, starpu_serinv as sv
        from cases import laplacian

        q, started = laplacian(22, 3), threading.Event()
        f = sv.cholesky(q)

        def work():
            while True:
                f.update(q)
                started.set()

        threading.Thread(target=work, daemon=True).start()
        started.wait()
    """)


def test_a_communicator_distributes_the_work(python, mpirun):
    python(
        """
        import numpy as np, pytest, starpu_serinv as sv
        from cases import block_mask, close, close_parts, cut, indefinite, laplacian
        from mpi4py import MPI

        q, comm = laplacian(12), MPI.COMM_WORLD
        f, inverse = sv.cholesky(q, comm=comm), np.linalg.inv(q.toarray())
        assert f._matrix.plan.integer(sv._library.PlanInfo.RANKS) == 2
        close(f.selected_inverse(), inverse * (q != 0).toarray())
        close(f.solve(np.ones(144)), inverse.sum(axis=1))
        with pytest.raises(np.linalg.LinAlgError):
            f.update(-q)
        parts = cut(q.toarray(), [12] * 12)
        x = sv.cholesky(sv.Blocks(*parts[:2]), comm=comm).selected_inverse()
        close_parts(x[:2], cut(inverse, [12] * 12)[:2], float)
        rng = np.random.default_rng(0)
        a = np.array([indefinite(rng, complex, block_mask([3] * 7)) for _ in range(3)])
        (g,) = sv.selected_solve(cut(a, [3] * 7), comm=comm)
        close_parts(g, cut(np.linalg.inv(a), [3] * 7), float)
        alone = sv.cholesky(q)
        MPI.Finalize()
        close(alone.inverse_diagonal(), inverse.diagonal())
        with pytest.raises(RuntimeError, match="after MPI.Finalize"):
            f.inverse_diagonal()
        """,
        mpirun(2),
    )


def test_mpi4py_on_another_mpi_is_named(python, tmp_path):
    wheel = Path(pytest.importorskip("mpi4py").__file__).parent
    mpich = next(Path("/usr/lib").glob("*/libmpich.so.12"), None)
    if not mpich or not any(wheel.glob("MPI.mpich.*")):
        pytest.skip("needs Debian's MPICH, and an mpi4py that can use it")
    (tmp_path / "libmpi.so.12").symlink_to(mpich)
    python(
        """
        import numpy as np, pytest, starpu_serinv as sv
        from mpi4py import MPI

        with pytest.raises(RuntimeError, match="mpi4py runs on MPICH.*built with Open MPI"):
            sv.cholesky(np.eye(3), comm=MPI.COMM_WORLD)
        assert sv.cholesky(np.eye(3)).logdet == 0
        """,
        ["env", f"LD_LIBRARY_PATH={tmp_path}", "MPI4PY_MPIABI=mpich", "UCX_TLS=self"],
    )
