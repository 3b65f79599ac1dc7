"""What is timed: our program, Serinv, CHOLMOD, TMB and MUMPS, each in a process of its own."""

import functools
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

Report = dict[str, Any]  # a process's JSON; "elapsed" is the time to compare
Contender = Callable[[], Report]
Environment = dict[str, str]

TIME_LIMIT = ["timeout", "--foreground", "--kill-after=10", "3600"]
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Model:
    kind: str
    n: int
    b: int
    a: int

    def __str__(self) -> str:
        return f"{self.kind}:{self.n},{self.b},{self.a}"

    @property
    def sizes(self) -> list[str]:
        return [str(self.n), str(self.b), str(self.a)]

    def shortened(self) -> "Model":
        """Enough of it to tell which of a peer's settings is the fastest."""
        return replace(self, n=max(2, self.n // 8))


def launch(
    command: Sequence[str | Path], environment: Environment | None = None, stdin: Path | None = None
) -> Report:
    """The command's JSON, with its wall time and the peak memory of its largest process."""
    words = [*TIME_LIMIT, *map(str, command)]
    start = time.perf_counter()
    with (
        open(stdin or os.devnull, "rb") as source,
        subprocess.Popen(words, stdin=source, stdout=subprocess.PIPE, env=environment) as process,
    ):
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    wall = time.perf_counter() - start
    if process.returncode != 0:
        raise SystemExit(f"exit status {process.returncode} from: {' '.join(words)}")
    return {**json.loads(output), "wall": wall, "peak_bytes": 1024 * usage.ru_maxrss}


def medians(reports: Sequence[Report]) -> Report:
    """The last report, with the median of each time in it."""
    merged = dict(reports[-1])
    for key, value in merged.items():
        if key == "seconds":
            merged[key] = medians([report[key] for report in reports])
        elif isinstance(value, float):
            merged[key] = statistics.median(report[key] for report in reports)
    return merged


def mpirun(ranks: int) -> list[str]:
    return [str(Path(__file__).parents[1] / "scripts/mpirun-here"), "-np", str(ranks)]


def peer_environment(threads: int) -> Environment:
    """Leaves OpenBLAS to detect the processor."""
    forced = {"OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS"}
    kept = {name: value for name, value in os.environ.items() if name not in forced}
    return {**kept, "OMP_NUM_THREADS": str(threads), "PYTHONWARNINGS": "ignore"}


def fastest(environments: list[Environment], run: Callable[[Environment], Report]) -> Environment:
    return min(environments, key=lambda environment: run(environment)["elapsed"])


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path
    rounds: int
    shrink: int
    peer_python: str

    def model(self, kind: str, n: int, b: int, a: int) -> Model:
        """The model, or a miniature of it under --shrink."""
        if self.shrink == 1:
            return Model(kind, n, b, a)
        return Model(kind, max(n // self.shrink, 8), max(b // self.shrink, min(b, 16)), min(a, 4))

    def race(self, *contenders: Contender, rounds: int | None = None) -> list[Report]:
        """Runs them in turn, round after round. Returns each one's medians."""
        table = [[run() for run in contenders] for _ in range(rounds or self.rounds)]
        return [medians(reports) for reports in zip(*table, strict=True)]

    def program(
        self, *arguments: object, ranks: int = 1, environment: Environment | None = None
    ) -> Report:
        launcher = mpirun(ranks) if ranks > 1 else []
        command = [*launcher, str(self.build / "starpu_serinv"), *map(str, arguments), "--json"]
        return launch(command, {**os.environ, **(environment or {})})

    def phases(self, names: Sequence[str], *arguments: object, **options: Any) -> Contender:
        """Our program, timed over the named phases."""

        def run() -> Report:
            report = self.program(*arguments, **options)
            return {**report, "elapsed": sum(report["seconds"].get(name, 0) for name in names)}

        return run

    def ours(self, model: Model, *arguments: object, **options: Any) -> Contender:
        repeat = 5 if model.n * model.b**3 < 2e9 else 1
        command = ["bench", model, "--repeat", repeat, *arguments]
        return self.phases(["factor", "invert"], *command, **options)

    def helper(self, name: str) -> Path:
        return self.build / "benchmarks" / name

    def from_python(self, *arguments: object) -> Contender:
        """The package of this source tree, on this build."""
        here = Path(__file__).parent
        environment = {
            **os.environ,
            "PYTHONPATH": str(here.parent / "bindings" / "python"),
            "SERINV_LIBRARY": str(self.build / ".libs" / "libstarpu_serinv.so"),
        }
        command = [sys.executable, str(here / "from_python.py"), *map(str, arguments)]
        return functools.partial(launch, command, environment)

    def matrix_file(self, model: Model) -> Path:
        path = self.scratch / f"{model.kind}-{'-'.join(model.sizes)}.mtx"
        if not path.exists():
            self.program("convert", model, "-o", path)
        return path

    @functools.cached_property
    def peak_gflops(self) -> float:
        return float(launch([self.helper("fma_peak"), str(CORES)])["gflops"])

    @functools.cached_property
    def calibrated(self) -> Environment:
        models = {"STARPU_PERF_MODEL_DIR": str(self.scratch / "models")}
        self.program("calibrate", environment=models)
        return models

    @functools.cached_property
    def has_serinv(self) -> bool:
        probe = [self.peer_python, "-c", "import serinv.algs"]
        found = subprocess.run(probe, capture_output=True, check=False).returncode == 0
        if not found:
            print(f"{self.peer_python} cannot import serinv", file=sys.stderr)
        return found

    @property
    def baseline_name(self) -> str:
        return "Serinv" if self.has_serinv else "BLAS, tile b"

    def serinv_command(self, model: Model, *arguments: str) -> list[str]:
        script = Path(__file__).with_name("serinv_peer.py")
        return [self.peer_python, str(script), *model.sizes, *arguments]

    def baseline(self, model: Model, *arguments: str) -> Contender:
        """Serinv on the faster of one and all threads, or else one BLAS call for each block."""
        if not self.has_serinv:
            return self.ours(model, "--kernels", "blas", "--tile", model.b, *arguments)
        best = fastest(
            [peer_environment(1), peer_environment(CORES)],
            functools.partial(launch, self.serinv_command(model.shortened(), *arguments)),
        )
        return lambda: launch(self.serinv_command(model, *arguments), best)

    def general_baseline(self, *arguments: str) -> Contender:
        """Serinv's general routines, on the faster of one and all threads."""
        script = Path(__file__).with_name("serinv_general_peer.py")
        run = functools.partial(launch, [self.peer_python, script, *arguments])
        return functools.partial(run, fastest([peer_environment(1), peer_environment(CORES)], run))

    def distributed_baseline(self, model: Model, ranks: int) -> Contender:
        """One thread on each rank. The slices are in the better of the paper's two ratios."""
        if not self.has_serinv:
            options = ["--kernels", "blas", "--tile", model.b, "--scheme", "paper", "--cores", 1]
            return self.ours(model, *options, ranks=ranks)

        def run(balance: str) -> Report:
            command = [*mpirun(ranks), *self.serinv_command(model, "--balance", balance)]
            return launch(command, peer_environment(1))

        best = min(["1.8", "2.25"], key=lambda balance: run(balance)["elapsed"])
        return lambda: run(best)

    def sparse_solver(self, name: str, model: Model) -> Contender:
        """On one or all BLAS threads, with or without its own OpenMP threads: the fastest."""
        environments = [
            {**peer_environment(threads), **limit}
            for threads in (1, CORES)
            for limit in ({}, {"OMP_THREAD_LIMIT": "1"})
        ]
        command = [self.helper(name)]
        sample = self.matrix_file(model.shortened())
        best = fastest(environments, lambda environment: launch(command, environment, sample))
        return lambda: launch(command, best, self.matrix_file(model))

    def sparse_file(self, name: str, scale: int = 1) -> Path:
        folder = self.scratch / f"models-{scale}"
        if not (folder / f"{name}.npz").exists():
            script = Path(__file__).with_name("models.py")
            sizes = ["--shrink", str(self.shrink), "--scale", str(scale)]
            program = ["--program", str(self.build / "starpu_serinv")]
            subprocess.run([sys.executable, script, folder, name, *program, *sizes], check=True)
        return folder / f"{name}.npz"

    def cholmod_tmb(self, path: Path) -> Contender:
        """Factor plus invert. Each phase has the faster of one and all threads."""
        matrix = self.scratch / f"{path.stem}-for-cholmod.mtx"
        if not matrix.exists():
            self.program("convert", path, "-o", matrix)
        script = Path(__file__).with_name("cholmod_tmb.R")
        command = ["Rscript", str(script), str(self.helper("cholmod_order")), str(matrix), "1"]

        def run() -> Report:
            one, every = (launch(command, peer_environment(threads)) for threads in (1, CORES))
            best = {
                name: min(taken, every["seconds"][name]) for name, taken in one["seconds"].items()
            }
            return {**one, "seconds": best, "elapsed": best["factor"] + best["invert"]}

        return run
