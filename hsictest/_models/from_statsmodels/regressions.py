"""The adapters for models of rows, alone or in groups."""

from typing import Any

import numpy as np

from hsictest._models.base import Model
from hsictest._models.from_statsmodels.any_fit import cluster_codes, of_any_fit, response_of
from hsictest._models.generalised import Dispersion, Generalised, LeastSquares
from hsictest._models.laws import Binomial, Counts, Law, Power
from hsictest._models.mixed import Mixed


def read_least_squares(fit: Any) -> Model:
    model = fit.model
    if np.ndim(model.endog) != 1:
        raise ValueError("The model has several responses. Fit each by itself, and test those fits.")
    weights = np.broadcast_to(model.weights, len(model.endog))
    return LeastSquares.of(response_of(model), np.asarray(fit.fittedvalues), weights, **of_any_fit(fit))


def read_glm(fit: Any, **others: Any) -> Model:
    model = fit.model
    family = model.family
    kind, law = _law(family)
    means = np.asarray(fit.mu)
    is_free = fit.scale != 1 or not law.counts_events
    parts = {
        "weights": model.var_weights * getattr(model, "n_trials", 1),
        "frequencies": model.freq_weights,
        **of_any_fit(fit, **others),
    }
    if law == Power(0) and type(family.link).__name__.lower() == "identity":
        offset = getattr(model, "offset", None)
        return LeastSquares.of(response_of(model), means, offset=0.0 if offset is None else offset, **parts)
    return Generalised(
        kind=f"quasi-{kind}" if is_free and law.counts_events else kind,
        response=response_of(model),
        fitted=means,
        slopes=1 / family.link.deriv(means),
        law=law,
        dispersion=Dispersion.FREE if is_free else Dispersion.FIXED,
        **parts,
    )


def _law(family: Any) -> tuple[str, Law]:
    match type(family).__name__:
        case "Binomial":
            return "binomial", Binomial()
        case "Poisson":
            return "Poisson", Counts()
        case "NegativeBinomial":
            return "negative binomial", Counts(family.alpha)
        case "Gaussian":
            return "normal", Power(0)
        case "Gamma":
            return "gamma", Power(2)
        case "InverseGaussian":
            return "inverse Gaussian", Power(3)
        case "Tweedie":
            return "Tweedie", Power(family.var_power)
    raise TypeError(
        f"The family {type(family).__name__} is not known. Fit one of statsmodels' own with a like variance."
    )


def read_gee(fit: Any) -> Model:
    """The test allows for any consistent estimate, so the working correlation is not needed."""
    model = fit.model
    weights = np.ones(len(model.endog)) if model.weights is None else np.asarray(model.weights, dtype=float)
    return read_glm(fit, groups=cluster_codes(model.groups), weights=weights, frequencies=None)


def read_binary(fit: Any) -> Model:
    predictor = np.asarray(fit.predict(which="linear"))
    return Generalised(
        kind=type(fit.model).__name__.lower(),
        response=response_of(fit.model),
        fitted=fit.model.cdf(predictor),
        slopes=fit.model.pdf(predictor),
        law=Binomial(),
        dispersion=Dispersion.FIXED,
        weights=np.ones(len(predictor)),
        **of_any_fit(fit),
    )


def read_counts(fit: Any) -> Model:
    model = fit.model
    law, dispersion = _law_of_counts(fit)
    means = np.asarray(fit.predict())
    return Generalised(
        kind="Poisson" if type(model).__name__ == "Poisson" else "negative binomial",
        response=response_of(model),
        fitted=means,
        slopes=means,
        law=law,
        dispersion=dispersion,
        weights=np.ones(len(means)),
        **of_any_fit(fit),
    )


def _law_of_counts(fit: Any) -> tuple[Law, Dispersion]:
    model = fit.model
    power = getattr(model, "parameterization", None)
    match getattr(model, "loglike_method", None) if power is None else f"nb{power:g}":
        case None:
            return Counts(), Dispersion.FIXED
        case "geometric":
            return Counts(1.0), Dispersion.FIXED
        case "nb1":
            return Counts(), Dispersion.FREE
        case "nb2":
            return Counts(max(0.0, float(np.asarray(fit.params)[-1]))), Dispersion.IN_THE_LAW
    raise TypeError(f"A NegativeBinomialP fit with p={power:g} cannot be tested. Fit it with p=1 or p=2.")


def read_mixed(fit: Any) -> Model:
    from scipy import sparse

    model = fit.model
    values, vectors = np.linalg.eigh(np.asarray(fit.cov_re) / fit.scale)
    root = vectors * np.sqrt(values.clip(0))
    of_groups = []
    for k, label in enumerate(model.group_labels):
        parts = [model.exog_re[model.row_indices[label]] @ root] if model.k_re else []
        for variance, matrices in zip(fit.vcomp, model.exog_vc.mats, strict=True):
            matrix = matrices[k].toarray() if sparse.issparse(matrices[k]) else matrices[k]
            parts.append(np.sqrt(variance / fit.scale) * matrix)
        of_groups.append(np.hstack(parts))
    rows = np.concatenate([model.row_indices[label] for label in model.group_labels])
    return Mixed(
        kind="mixed",
        response=response_of(model),
        fitted=model.exog @ np.asarray(fit.fe_params),
        weights=np.ones(len(rows)),
        random_effects=sparse.block_diag(of_groups, format="csr")[np.argsort(rows)],
        **of_any_fit(fit, groups=cluster_codes(model.groups)),
    )
