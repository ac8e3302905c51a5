"""Keeps a command from waiting for an import that it never uses."""

import importlib.util
import sys


def defer_f2py() -> None:
    """Load numpy's Fortran wrapper only if something reads from it.

    scipy copies every name in numpy as it is imported, and that one takes nearly half its time.
    """
    name = "numpy.f2py"
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = vars(sys.modules["numpy"])["f2py"] = importlib.util.module_from_spec(
            spec
        )
        spec.loader.exec_module(sys.modules[name])
