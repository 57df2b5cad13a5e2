"""Import a peer library without compiling it, which would take a minute for a few small sums."""

import importlib
from unittest import mock


def uncompiled(name):
    with mock.patch.multiple("numba", jit=_as_it_is, njit=_as_it_is, guvectorize=_as_it_is):
        return importlib.import_module(name)


def _as_it_is(*arguments, **options):
    is_bare_decorator = len(arguments) == 1 and hasattr(arguments[0], "__code__")
    return arguments[0] if is_bare_decorator else lambda function: function
