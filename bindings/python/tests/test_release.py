"""Programs and pickles from each release, as tests/release/ has recorded them."""

import importlib.util
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import close
from scipy import sparse

RELEASES = Path(__file__).parents[3] / "tests/release"
POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"

# Defaults that gave wrong results, as (function, argument, released default): the present one.
CORRECTED_DEFAULTS = {
    # Every call repeated one draw. The first still gives it, as first_sample.pickle checks.
    ("starpu_serinv.Cholesky.sample", "seed", "0"): "<unseeded>",
}


def recorded(pattern):
    paths = sorted(RELEASES.glob(f"*/python/{pattern}"))
    assert paths, f"no release has recorded {pattern}"
    return pytest.mark.parametrize("path", paths, ids=lambda x: f"{x.parts[-3]}-{x.stem}")


def argument_breaks(old, new):
    """A caller can see the names that it may use, the positions, and the defaults."""
    for position, (name, kind, default) in enumerate(old):
        if kind in POSITIONAL:
            found = new[position : position + 1]
        elif kind == "KEYWORD_ONLY":
            found = [x for x in new if x[0] == name]
        else:
            found = [x for x in new if x[1] == kind]
        if not found:
            yield f"{name} is gone"
            continue
        now_name, now_kind, now_default = found[0]
        if now_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {now_kind}"
        elif kind == "POSITIONAL_OR_KEYWORD" and now_name != name:
            yield f"{now_name} has the place of {name}"
        elif kind == "VAR_POSITIONAL" and new.index(found[0]) != position:
            yield f"*{name} has moved"
        elif default not in (None, now_default):
            yield f"{name} defaults to {now_default}, not {default}"
    for position, (name, kind, default) in enumerate(new):
        was_there = position < len(old) and old[position][1] in POSITIONAL and kind in POSITIONAL
        if default is None and "VAR" not in kind and not was_there:
            if [name, kind, None] not in old:
                yield f"{name} is now required"


def breaks(old, new):
    for name, before in old.items():
        now = new.get(name, {"kind": "gone"})
        if now["kind"] != before["kind"]:
            yield f"{name}: the {before['kind']} is {now['kind']}"
        elif lost := set(before.get("bases", [])) - set(now.get("bases", [])):
            yield f"{name}: no longer a {min(lost)}"
        elif "arguments" in before:
            promised = [
                [argument, kind, CORRECTED_DEFAULTS.get((name, argument, default), default)]
                for argument, kind, default in before["arguments"]
            ]
            yield from (f"{name}: {x}" for x in argument_breaks(promised, now["arguments"]))


@recorded("interface.json")
def test_names_arguments_and_defaults_stay(path):
    # In a process of its own, since compat.wrappers starts MPI.
    command = [sys.executable, RELEASES / "python_interface.py"]
    new = json.loads(subprocess.check_output(command, timeout=120))
    old = json.loads(path.read_text())
    if not importlib.util.find_spec("mpi4py"):
        old = {name: facts for name, facts in old.items() if ".compat.wrappers" not in name}
    assert list(breaks(old, new)) == []


def check_same(x, expected, dtype):
    assert type(x) is type(expected)
    if isinstance(expected, tuple | list):
        for item, wanted in zip(x, expected, strict=True):
            check_same(item, wanted, dtype)
    elif isinstance(expected, np.ndarray) or sparse.issparse(expected):
        assert x.dtype == expected.dtype
        close(x, expected.toarray() if sparse.issparse(expected) else expected, dtype)
    elif isinstance(expected, float | complex):
        close(x, expected, dtype)
    else:
        assert x == expected


def replay(path):
    x, answers = pickle.loads(Path(path).read_bytes())
    assert answers
    for name, arguments, expected in answers:
        member = getattr(x, name)
        result = member if arguments is None else member(*arguments)
        check_same(result, expected, getattr(x, "dtype", float))


@recorded("*.pickle")
def test_a_pickle_loads_and_gives_the_same_results(path, python):
    if path.stem == "first_sample":
        python(f"import test_release; test_release.replay({str(path)!r})")
    else:
        replay(path)
