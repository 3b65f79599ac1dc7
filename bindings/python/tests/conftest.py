import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def python(tmp_path):
    """Runs a program in a process of its own, and returns what it prints."""

    def run(code, launcher=()):
        script = tmp_path / "program.py"
        preamble = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
        script.write_text(preamble + textwrap.dedent(code))
        command = ["timeout", "--kill-after=10", "120", *launcher, sys.executable, script]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run


@pytest.fixture
def mpirun():
    """The launcher for so many ranks."""
    pytest.importorskip("mpi4py")
    launcher = Path(__file__).parents[3] / "scripts/mpirun-here"
    return lambda ranks: [launcher, "-np", str(ranks), "--mca", "mpi_yield_when_idle", "1"]
