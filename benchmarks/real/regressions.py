"""Linear models with real regressors and real errors, which have nothing to do with each other."""

from collections.abc import Callable
from typing import Any

import statsmodels.api as sm

from benchmarks.harness.aliases import Rng
from benchmarks.real import panels, series
from benchmarks.real.panels import Panel
from benchmarks.real.sources import data, some_rows

Model = Callable[[Rng], Any]
_MOST_ROWS = 500


def with_shuffled_residuals(package: str, name: str, formula: str) -> Model:
    """The response is a real fit's fitted values, plus its residuals in a random order."""

    def model(rng: Rng) -> Any:
        table = some_rows(data(package, name), _MOST_ROWS, rng)
        real = sm.OLS.from_formula(formula, table).fit()
        table = table.assign(response=real.fittedvalues + rng.permutation(real.resid))
        _, terms = formula.split("~")
        return sm.OLS.from_formula(f"response ~{terms}", table).fit()

    return model


def on_another_series(pair: series.Pair) -> Model:
    return lambda rng: sm.OLS.from_formula("y ~ x", pair(rng)).fit()


def on_another_panel(first: Panel, second: Panel) -> Model:
    return lambda rng: sm.OLS.from_formula("y ~ x", panels.two_panels(first, second, rng)).fit()


SEEN: dict[str, Model] = {
    "shuffled residuals: cars' fuel use": with_shuffled_residuals("datasets", "mtcars", "mpg ~ hp"),
    "shuffled residuals: insect counts": with_shuffled_residuals("datasets", "InsectSprays", "count ~ spray"),
    "shuffled residuals: chicks' weights": with_shuffled_residuals(
        "datasets", "ChickWeight", "weight ~ Time + C(Diet)"
    ),
    "series: monthly, M3 on M1": on_another_series(series.from_competitions("M3", "M1", "monthly")),
    "panel: cigarettes and growth": on_another_panel(panels.CIGARETTES, panels.GROWTH),
}
UNSEEN: dict[str, Model] = {
    "shuffled residuals: house prices": with_shuffled_residuals(
        "modeldata", "Sacramento", "price ~ sqft + beds + type"
    ),
    "shuffled residuals: visits to a doctor": with_shuffled_residuals(
        "AER", "DoctorVisits", "visits ~ age + income + gender"
    ),
    "shuffled residuals: mammals' brains": with_shuffled_residuals("MASS", "mammals", "brain ~ body"),
    "series: monthly employment, without dates": on_another_series(
        series.UNSEEN["monthly: employment, without dates"]
    ),
    "panel: crime and health": on_another_panel(panels.GUNS, panels.HEALTH),
}
