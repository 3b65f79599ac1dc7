"""Prints the installed Python package's public names, arguments and defaults, as JSON."""

import importlib
import inspect
import json
import pkgutil
import re
import sys

import starpu_serinv


def public_modules():
    yield starpu_serinv
    for found in pkgutil.walk_packages(starpu_serinv.__path__, "starpu_serinv."):
        # The C library lies in the package, and passes for an extension module.
        if "._" not in found.name and not found.name.endswith(".libstarpu_serinv"):
            try:
                yield importlib.import_module(found.name)
            except ModuleNotFoundError as error:
                if error.name != "mpi4py":
                    raise


def options_of(function, parameter):
    """The keywords behind `**options: Unpack[Options]`."""
    match = re.fullmatch(r"Unpack\[(\w+)\]", str(parameter.annotation))
    return list(function.__globals__[match[1]].__annotations__) if match else []


def default_of(parameter):
    """As text, or None if it is required. A communicator's repr would hold its address."""
    x = parameter.default
    if x is parameter.empty:
        return None
    return x.Get_name() if hasattr(x, "Get_name") else repr(x)


def arguments_of(function):
    """Each as [name, kind, default]."""
    arguments = []
    for x in inspect.signature(function).parameters.values():
        arguments.append([x.name, x.kind.name, default_of(x)])
        arguments += [[name, "KEYWORD_ONLY", "None"] for name in options_of(function, x)]
    return arguments


def describe_class(name, cls):
    ours = [x for x in cls.__mro__ if x.__module__.startswith("starpu_serinv")]
    # Only the nearest foreign ones: what those derive from depends on NumPy's version.
    bases = [base.__name__ for x in ours for base in x.__bases__ if base not in (*ours, object)]
    yield name, {"kind": "class", "bases": bases}
    # The other classes are only made by the package, so their constructors are private.
    if hasattr(cls, "_fields"):
        yield f"{name}()", {"kind": "function", "arguments": arguments_of(cls)}
    for member in sorted({x for base in ours for x in vars(base)}):
        if not member.startswith("_"):
            yield from describe(f"{name}.{member}", getattr(cls, member))


def describe(name, x):
    if inspect.isclass(x):
        yield from describe_class(name, x)
    elif callable(x):
        yield name, {"kind": "function", "arguments": arguments_of(x)}
    else:
        yield name, {"kind": "attribute"}


def interface():
    for module in public_modules():
        yield module.__name__, {"kind": "module"}
        for name in [*getattr(module, "__all__", []), *vars(module).keys() & {"__version__"}]:
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in interface()]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
