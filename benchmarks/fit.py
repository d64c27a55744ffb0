"""Fits: copulas, default counts and matrices."""

import numpy as np

import fastail


def ranked_sample(copula, size):
    return fastail.fit.pseudo_observations(copula.sample(size, rng=0))


def questionnaire(rows, items):
    """Answers from 1 to 5, which share one normal factor."""
    rng = np.random.default_rng(0)
    loadings = rng.uniform(0.3, 0.9, items)
    scores = loadings * rng.normal(size=(rows, 1))
    scores += np.sqrt(1 - loadings**2) * rng.normal(size=(rows, items))
    return 1 + np.searchsorted([-1.3, -0.4, 0.4, 1.3], scores + rng.uniform(-0.5, 0.5, items))


class Copulas:
    params = (["Normal", "StudentT", "Gumbel", "BB1"],)
    param_names = ("family",)

    def setup(self, family):
        self.u, self.v = ranked_sample(fastail.copulas.StudentT(0.6, 4.5), 20_000).T

    def time_fit(self, family):
        fastail.fit.copula(getattr(fastail.copulas, family), self.u, self.v, workers=1)


class Tables:
    def setup(self):
        self.answers = questionnaire(10_000, 30)

    def time_polychoric_matrix(self):
        fastail.fit.polychoric_matrix(self.answers, workers=1)

    def time_tail_dependence_matrix(self):
        fastail.fit.tail_dependence_matrix(self.answers, 0.7, workers=1)

    def time_vasicek(self):
        fastail.fit.vasicek([3, 0, 11, 2, 5, 1, 0, 7], 500).interval("asset_correlation")
