"""The benchmarks of the fill-reducing orders, on the models of models.py."""

import functools
import statistics
import sys
from pathlib import Path

from contenders import CORES, Bench, Contender, Report, fastest, launch, peer_environment
from suites import Table, excess, expect_agreement, megabytes, ratio, seconds, suite

WORK = ["fill", "factor", "invert"]
MESHES = ["diffusion48", "diffusion24", "ar1", "time-fastest", "cyclic", "two-fields", "spatial"]


def refill(bench: Bench, name: str, *arguments: object, scale: int = 1) -> Contender:
    command = ["bench", bench.sparse_file(name, scale), "--select", "diag", "--repeat", 1]
    return bench.phases(WORK, *command, *arguments)


def over(report: Report, *phases: str) -> Report:
    return {"elapsed": sum(report["seconds"][phase] for phase in phases)}


def compared(ours: Report, peer: Report) -> str:
    return f"{ours['elapsed']:.3g} / {seconds(peer)}: {ratio(peer, ours)}"


@suite
def sparse(bench: Bench) -> Table:
    """Ours / CHOLMOD plus TMB: times faster."""
    yield ["Model", "Order", "Fill, factor, invert", "Peak", "Theirs", "Factor", "Input"]
    gains = []
    for name in [*MESHES, "mixed"]:
        path = bench.sparse_file(name)
        single = bench.phases(["plan", *WORK], "invert", path, "--select", "diag")
        ours, once, peer = bench.race(refill(bench, name), single, bench.cholmod_tmb(path))
        expect_agreement("logdet", ours, peer)
        expect_agreement("trace", ours, peer)
        gains.append(peer["elapsed"] / ours["elapsed"])
        yield [
            name,
            ours["order"],
            compared(ours, peer),
            megabytes(once["peak_bytes"]),
            megabytes(peer["first_peak_bytes"] - peer["idle_bytes"]),
            megabytes(8 * ours["factor_entries"]),
            megabytes(16 * ours["entries"]),
        ]
    mean = statistics.geometric_mean(gains[: len(MESHES)])
    yield ["The meshes' geometric mean", "", f"{mean:.2f}", *[""] * 4]


@suite
def orders(bench: Bench) -> Table:
    """The automatic order against the other of chain and dissection, unless far slower."""
    yield ["Model", "Automatic", "Its time", "Other", "Its time", "Automatic is"]
    for name in [*MESHES, "mixed"]:
        info = ["info", bench.sparse_file(name), "--select", "diag"]
        chosen = bench.program(*info)
        other = "dissection" if chosen["order"] != "dissection" else "chain"
        known = [c["predicted_seconds"] for c in chosen["candidates"] if c["order"] == other]
        if known and known[0] > 3 * chosen["predicted_seconds"]:
            times = f"predicted {known[0] / chosen['predicted_seconds']:.0f} times as long"
            yield [name, chosen["order"], "", other, times, ""]
            continue
        automatic, forced = bench.race(refill(bench, name), refill(bench, name, "--order", other))
        outcome = [seconds(automatic), other, seconds(forced), excess(automatic, forced)]
        yield [name, chosen["order"], *outcome]


@suite
def scaling(bench: Bench) -> Table:
    """Growth at ten times the size."""
    yield ["Model", "Rows", "Flops", "Fill, factor, invert", "Planning", "Peak memory"]
    for name in "spatial", "mixed":
        small, large = bench.race(refill(bench, name), refill(bench, name, scale=10))
        pairs = [(large[key], small[key]) for key in ("size", "flops", "elapsed")]
        pairs += [(large["seconds"]["plan"], small["seconds"]["plan"])]
        pairs += [(large["peak_bytes"], small["peak_bytes"])]
        yield [name, *(f"× {more / less:.1f}" for more, less in pairs)]


@suite
def sparse_mpi(bench: Bench) -> Table:
    """A dissection on two ranks of one core each."""
    yield ["Model", "One core", "2 ranks", "Efficiency", "Peak of one process", "Of each rank"]
    path = bench.sparse_file("diffusion24")
    command = ["invert", path, "--select", "diag", "--cores", 1]
    one, two = bench.race(bench.phases(WORK, *command), bench.phases(WORK, *command, ranks=2))
    expect_agreement("trace", one, two)
    efficiency = f"{one['elapsed'] / two['elapsed'] / 2:.0%}"
    share = f"{megabytes(two['peak_bytes'])}, {two['peak_bytes'] / one['peak_bytes']:.0%}"
    yield [path.stem, seconds(one), seconds(two), efficiency, megabytes(one["peak_bytes"]), share]


@suite
def statistical(bench: Bench) -> Table:
    """Around the factor of spde:48,1024,4. The inversion gives the diagonal and A's pattern."""
    yield ["Work", "Time", "Compared with", "Its time", "Ratio"]
    model, path = bench.model("spde", 48, 1024, 4), bench.scratch / "statistical.npz"
    bench.program("convert", model, "-o", path)
    script = Path(__file__).with_name("around_factor.py")
    library = bench.build / ".libs" / "libstarpu_serinv.so"
    (report,) = bench.race(lambda: launch([sys.executable, script, library, path, str(model.b)]))
    names = {
        "plain": "Fill, factor and invert",
        "constrained": "The same under ten dense constraints",
        "keeping": "The same, keeping the factor",
        "predictions": "The same, keeping the factor, with a million predictions in random order",
        "scattered": "A thousand rows of five scattered entries",
        "solves": "A thousand solves",
        "sample": "One sample",
        "solve": "One solve",
    }
    pairs = [(work, "plain") for work in ("constrained", "keeping", "predictions")]
    for work, other in *pairs, ("scattered", "solves"), ("sample", "solve"):
        ours, theirs = over(report, work), over(report, other)
        name = names[work].replace("The same", names[other])
        yield [name, seconds(ours), names[other], seconds(theirs), ratio(ours, theirs)]


@suite
def r(bench: Bench) -> Table:
    """Variances from R, where the package must be installed. Ours / Matrix plus TMB."""
    yield ["Model", "From the matrix", "For new values"]
    for name in "time-fastest", "spatial", "mixed":
        path = bench.scratch / "for-r.mtx"
        bench.program("convert", bench.sparse_file(name), "-o", path)
        script = Path(__file__).with_name("from_r.R")
        peer_run = functools.partial(launch, ["Rscript", script, "peer", path])
        ours, peer = bench.race(
            functools.partial(launch, ["Rscript", script, "serinv", path]),
            functools.partial(peer_run, fastest([*map(peer_environment, (1, CORES))], peer_run)),
        )
        expect_agreement("trace", ours, peer)
        refills = [{"elapsed": side["again"]} for side in (ours, peer)]
        yield [name, compared(ours, peer), compared(*refills)]
