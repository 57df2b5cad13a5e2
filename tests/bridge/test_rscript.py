"""The R package, run through Rscript, against Python on the same data."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from rpy2 import robjects
from scipy import stats

import hsictest
from hsictest.bridge import to_r

pytestmark = pytest.mark.slow

PACKAGE = Path(__file__).parents[2] / "r_package"
CASES = {
    "airquality": ("hsic_indep_test", ["Solar.R", "Day"], "Wind"),
    "iris": ("hsic_single_test", "Species", "Sepal.Width"),
    "mtcars": ("hsic_aggregated_test", "qsec", ["drat", "gear"]),
}


@pytest.fixture(scope="module")
def rscript(tmp_path_factory):
    library = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", f"--library={library}", PACKAGE], check=True, capture_output=True)
    environment = os.environ | {
        "R_LIBS": str(library),
        "RETICULATE_PYTHON": sys.executable,
        "LC_ALL": "C.UTF-8",
    }

    def run(code, folder):
        script = "library(hsictest)\nexact <- function(values) cat(sprintf('%a', values), '\\n')\n" + code
        done = subprocess.run(
            ["Rscript", "-"], input=script, cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run


def test_r_gets_pythons_results_for_a_survey_a_table_and_a_panel(rscript, tmp_path):
    lines = rscript(
        """data(nhanes, package = "survey")
        for (name in c("nhanes", "ChickWeight")) write.csv(get(name), name, row.names = FALSE)
        write.csv(100 * HairEyeColor, "counts")
        design <- survey::svydesign(~SDMVPSU, strata = ~SDMVSTRA, data = nhanes, weights = ~WTMEC2YR,
                                    nest = TRUE)
        show <- function(r) writeLines(report(r))
        show(hsic_indep_test(HI_CHOL ~ RIAGENDR, subset(design, race == 4), rng = 3))
        show(hsic_indep_test(xtabs(Freq ~ ., read.csv("counts")[-1]), Sex, Eye, rng = 3))
        chicks <- read.csv("ChickWeight")
        show(hsic_conditional_test(chicks, Diet, weight, Time, clusters = Chick, rng = 3))""",
        tmp_path,
    )
    people, counts, chicks = (pd.read_csv(tmp_path / name) for name in ("nhanes", "counts", "ChickWeight"))
    survey = hsictest.Survey(people["WTMEC2YR"] * (people["race"] == 4), "SDMVPSU", "SDMVSTRA")
    assert lines == [
        hsictest.hsic_indep_test(people, "RIAGENDR", "HI_CHOL", survey=survey, rng=3).report(),
        hsictest.hsic_indep_test(counts, "Sex", "Eye", freq_weights="Freq", rng=3).report(),
        hsictest.hsic_conditional_test(
            chicks, "Diet", "weight", given="Time", clusters="Chick", rng=3
        ).report(),
    ]


def test_the_manuals_r_examples_print_what_it_shows(rscript, tmp_path):
    pages = [PACKAGE.parent / "README.md", *sorted(PACKAGE.parent.glob("docs/guide/*.md"))]
    blocks = [
        block for page in pages for block in re.findall(r"```r\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]
    code = "".join(block for block in blocks if "\n#>" in block)
    shown = re.findall(r"^#> ?(.*)", code, re.MULTILINE)
    assert len(shown) > 50
    assert [line.rstrip() for line in rscript(f"options(warn = 2)\n{code}", tmp_path)] == shown


def exact(line):
    return [float.fromhex(value) for value in line.split()]


@pytest.mark.parametrize("name", CASES)
def test_r_gets_exactly_pythons_result(name, rscript, tmp_path):
    function, x, y = CASES[name]
    in_r = [f"c({json.dumps(side).strip('[]')})" for side in (x, y)]
    numbers, sentence = rscript(
        f"""write.csv({name}, "data.csv", row.names = FALSE)
        r <- {function}({name}, {in_r[0]}, {in_r[1]}, rng = 3)
        exact(c(r$statistic, r$p.value, r$effect_size, r$nobs_dropped, r$null_distribution))
        saveRDS(`attr<-`(r, "arguments", NULL), "result.rds")
        writeLines(report(r))""",
        tmp_path,
    )
    result = getattr(hsictest, function)(pd.read_csv(tmp_path / "data.csv"), x, y, rng=3)
    assert exact(numbers) == [
        *result,
        result.effect_size,
        result.nobs_dropped,
        *result.null_distribution.ravel(order="F"),
    ]
    assert sentence == result.report()

    assert robjects.r["identical"](to_r(result), robjects.r["readRDS"](str(tmp_path / "result.rds")))[0]


def test_a_calibration_saved_in_one_language_loads_in_the_other(rscript, tmp_path):
    options = {"n_resamples": 300, "n_correction": 100, "rng": 1}
    hsictest.calibrate_null((stats.norm(), stats.norm()), 20, **options).save(tmp_path / "from-python")
    lines = rscript(
        """made <- calibrate_null(list(rnorm, rnorm), 20, n_resamples = 300, n_correction = 100)
        save_calibration(made, "from-r")
        for (path in c("from-python", "from-r")) {
          null <- load_calibration(path)
          exact(hsic_theoretical_test((-9:10) / 8, (1:20 * 7) %% 20 / 8 - 1, null = null)$p.value)
        }""",
        tmp_path,
    )
    x, y = [k / 8 for k in range(-9, 11)], [k * 7 % 20 / 8 - 1 for k in range(1, 21)]
    for line, path in zip(lines, ("from-python", "from-r"), strict=True):
        assert exact(line) == [
            hsictest.hsic_theoretical_test(x, y, null=hsictest.NullCalibration.load(tmp_path / path)).pvalue
        ]
