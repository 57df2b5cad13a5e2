"""The tests of R's survey package, called live."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.harness.aliases import Array

TESTS = ("svychisq on quartiles", "svyglm")


def pvalues(samples: list[pd.DataFrame]) -> dict[str, Array]:
    """The quartiles are the population's, as the weights estimate them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "samples.csv"
        pd.concat(samples, keys=range(len(samples)), names=["sample", "row"]).to_csv(path)
        code = f"""
            quartile <- function(values, weight) {{
              below <- cumsum(weight[order(values)])[order(order(values))] - weight / 2
              factor(floor(4 * below / sum(weight)))
            }}
            samples <- read.csv("{path}")
            pvalues <- sapply(split(samples, samples$sample), function(d) {{
              d$qx <- quartile(d$x, d$weight)
              d$qy <- quartile(d$y, d$weight)
              options(survey.lonely.psu = "adjust")
              design <- survey::svydesign(~psu, strata = ~stratum, weights = ~weight, data = d)
              c(
                survey::svychisq(~ qx + qy, design)$p.value,
                summary(survey::svyglm(y ~ x, design))$coefficients[2, 4]
              )
            }})
            write.csv(t(pvalues), "{path}", row.names = FALSE)
        """
        subprocess.run(["Rscript", "-"], input=code, check=True, capture_output=True, text=True)
        return dict(zip(TESTS, pd.read_csv(path).to_numpy().T, strict=True))
