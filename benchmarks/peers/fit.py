"""Fits against pyvinecopulib and lavaan."""

import numpy as np

import fastail

from ..fit import questionnaire, ranked_sample
from ._harness import Race, Seconds, comparison, size
from ._programs import SOURCES, _run, _scratch


def against_pyvinecopulib(copula, name, target):
    import pyvinecopulib as pv

    pairs = np.asfortranarray(ranked_sample(copula, size(20_000, quick=200)))
    controls = pv.FitControlsBicop(parametric_method="mle", num_threads=1)

    def ours():
        return fastail.fit.copula(type(copula), *pairs.T, workers=1)

    def theirs():
        peer = pv.Bicop(family=getattr(pv.BicopFamily, name))
        peer.fit(pairs, controls=controls)
        return peer

    assert ours().log_likelihood > theirs().loglik(pairs) - 1e-7
    return Race(ours, {"pyvinecopulib": theirs}, target, rounds=2)


@comparison("`fit.copula(StudentT)`, 20,000 pairs")
def student_t():
    return against_pyvinecopulib(fastail.copulas.StudentT(0.6, 4.5), "student", target=5)


@comparison("`fit.copula(Normal)`, 20,000 pairs")
def normal():
    return against_pyvinecopulib(fastail.copulas.Normal(0.6), "gaussian", target=2)


@comparison("`fit.copula(Gumbel)`, 20,000 pairs")
def gumbel():
    return against_pyvinecopulib(fastail.copulas.Gumbel(2), "gumbel", target=2)


@comparison("`fit.copula(Clayton)`, 20,000 pairs")
def clayton():
    return against_pyvinecopulib(fastail.copulas.Clayton(2), "clayton", target=2)


@comparison("`fit.copula(Frank)`, 20,000 pairs")
def frank():
    return against_pyvinecopulib(fastail.copulas.Frank(5), "frank", target=2)


@comparison("`fit.copula(Joe)`, 20,000 pairs")
def joe():
    return against_pyvinecopulib(fastail.copulas.Joe(2), "joe", target=2)


@comparison("`fit.polychoric_matrix`, 30 five-category items of 10,000 rows")
def polychoric():
    answers = questionnaire(size(10_000, quick=500), size(30, quick=3))
    path = _scratch() / "answers.csv"
    np.savetxt(path, answers, "%d", ",")

    def ours():
        return fastail.fit.polychoric_matrix(answers, workers=1)

    def lavaan():
        printed = _run(["Rscript", SOURCES / "lavcor.R", path], "R (Debian: r-cran-lavaan)")
        seconds, *matrix = map(float, printed.split())
        np.testing.assert_allclose(matrix, ours().ravel(), rtol=0, atol=1e-6)
        return Seconds(seconds)

    return Race(ours, {"lavaan": lavaan}, target=50, rounds=1)
