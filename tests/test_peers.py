"""The calls that docs/reference/peers.md gives for reproducing other tools' statistics. dcor and OpenTURNS
are checked in procedures/test_statistic.py, and energy's dcovU in bridge/test_rpy2.py."""

import numpy as np
import pytest
from rpy2 import robjects
from scipy.spatial.distance import pdist

from benchmarks.study import own_rivals
from hsictest import hsic, simulate
from tests.peers import uncompiled

pytestmark = pytest.mark.slow

X, Y = simulate.bivariate(simulate.gaussian(0.8))(40, 0)
DISTANCE = {"kernel": "distance", "standardize": False}


def test_hyppo():
    hyppo = uncompiled("hyppo.independence")
    in_hyppo = hyppo.Hsic().statistic(X, Y)
    assert hsic(X, Y, bandwidth=np.median(pdist(X)), scale="correlation") == pytest.approx(in_hyppo)
    assert hsic(X, Y, **DISTANCE, scale="correlation") == pytest.approx(hyppo.Dcorr().statistic(X, Y))


def test_energy():
    x, y = (robjects.r["matrix"](robjects.FloatVector(side.ravel(order="F")), nrow=40) for side in (X, Y))
    biased = hsic(X, Y, **DISTANCE, estimator="biased")
    assert np.sqrt(biased) == pytest.approx(robjects.r("energy::dcov")(x, y)[0])
    assert 40 * biased == pytest.approx(robjects.r("energy::dcov.test")(x, y, R=9).rx2("statistic")[0])
    assert hsic(X, Y, **DISTANCE, scale="correlation") == pytest.approx(robjects.r("energy::bcdcor")(x, y)[0])


def test_the_studys_hhg_has_hyppos_statistic():
    hyppo = uncompiled("hyppo.independence")
    assert own_rivals.hhg_statistic(X, Y) == pytest.approx(hyppo.HHG().statistic(X, Y))
