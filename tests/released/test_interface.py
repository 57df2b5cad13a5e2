"""What a release has offered stays. `python -m tests.released.test_interface` records what is offered now."""

import inspect
import json
from pathlib import Path

import hsictest
from hsictest import bridge
from tests.released.calls import table as table_of

RECORD = Path(__file__).with_name("interface.json")


def parameters(function):
    def shown(parameter):
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        return f"{'*' * (parameter.kind == parameter.KEYWORD_ONLY)}{parameter.name}={default}"

    return [shown(parameter) for parameter in inspect.signature(function).parameters.values()]


def interface():
    found = {}
    for module in (hsictest, hsictest.bandwidths, hsictest.simulate, bridge):
        found[module.__name__] = sorted(module.__all__)
        for name, value in ((name, getattr(module, name)) for name in module.__all__):
            if inspect.isfunction(value):
                found[f"{name}()"] = parameters(value)
    result = hsictest.hsic_indep_test(range(9), range(9), rng=0)
    calibration = hsictest.calibrate_null(None, 9, n_resamples=9, n_correction=9, rng=0)
    for value in (result, calibration, hsictest.bandwidths.star()):
        kind, members = type(value).__name__, [name for name in dir(value) if not name.startswith("_")]
        found[kind] = members
        for name in (name for name in members if callable(getattr(value, name))):
            found[f"{kind}.{name}()"] = parameters(getattr(value, name))
    table = {"x": range(9), "y": range(9)}
    return found | {
        "to_dict": list(result.to_dict()),
        "to_dict pairs": list(result.to_dict()["pairs"][0]),
        "summary": [name for name in dir(result.summary()) if name.startswith("as_")],
        "summary_frame": list(result.summary_frame()),
        "column_frame": list(result.column_frame()),
        "lag_frame": list(hsictest.hsic_series_test(table_of(60), "a", "y", rng=0).lag_frame()),
        "results_frame": list(hsictest.results_frame(result)),
        **{
            f"{name} {part}": list(keys)
            for name, frame in {
                "screen": hsictest.hsic_screen(table, "y"),
                "pairwise": hsictest.hsic_pairwise(table),
                "sensitivity": hsictest.hsic_sensitivity(table, "y", anova=True, rng=0),
                "power": hsictest.hsic_power(hsictest.simulate.gaussian(), 9, n_simulations=1),
            }.items()
            for part, keys in (("columns", frame), ("attrs", frame.attrs))
        },
    }


def test_every_released_name_argument_default_key_and_column_is_still_there():
    offered = interface()
    for name, released in json.loads(RECORD.read_text()).items():
        assert [item for item in offered[name] if item in released] == released, name
        if name.endswith("()"):
            positional = [item for item in released if not item.startswith("*")]
            assert offered[name][: len(positional)] == positional, name
            assert not [
                item for item in offered[name] if item.endswith("=_empty") and item not in released
            ], name


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(items)}" for name, items in interface().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
