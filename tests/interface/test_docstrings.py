"""Every public callable has a docstring that numpydoc accepts. test_doctests.py runs them."""

import importlib
import inspect
import operator

import pytest
from numpydoc.validate import validate

import fastail

# Sections that are missing, unknown, out of order or at odds with the signature, and empty entries.
# The other checks are of punctuation, or ask for See Also and a type for each shared option.
CHECKS = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR07", "PR10", "RT01", "RT03", "EX01"}
# The modules that follow a paper. Their other callables are standard, or our own.
PAPERS = {
    "Kondo": "tail_dependence series.bounds series.coefficients series.joint_sf series.leading "
    "series.normal_sf series.tail_dependence",
    "Fung": "skew.asymptotic_ppf skew.cdf_bounds skew.leading skew.tail_dependence skew.tail_order "
    "copulas.SkewNormal",
    "Cooke": "latent.EventSum latent.EventSum.limit latent.EventSum.tail_dependence "
    "pareto.ParetoSum aggregation.random_sum_correlations aggregation.sum_correlation "
    "aggregation.tail_dependence_bound",
    "Furman": "paths.compare paths.indices paths.maximal risk.sum_measures "
    "copulas.GeneralizedClayton",
}


MODULES = [name for name in dir(fastail) if inspect.ismodule(getattr(fastail, name))]


def callables(module):
    """The path and value of each public function and class, and of each method once."""
    values = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    for path, value in values.items():
        if inspect.isfunction(value) or inspect.isclass(value):
            yield path, value
        if inspect.isclass(value):
            is_derived = any(base in values.values() for base in value.__mro__[1:])
            for name, method in inspect.getmembers(value, inspect.isroutine):
                is_ours = str(getattr(method, "__module__", "")).startswith("fastail")
                if is_ours and name[0] != "_" and (name in vars(value) or not is_derived):
                    yield f"{path}.{name}", method


def faults(path, value):
    report = validate(path)
    # A result has Attributes, and a family without parameters only inherits Copula's signature.
    is_result = "Attributes\n" in report["docstring"] and "Parameters\n" not in report["docstring"]
    is_fixed = value in (fastail.copulas.Independence, fastail.copulas.Comonotone)
    checks = CHECKS - {"PR01"} if is_result or is_fixed else CHECKS
    return [f"{path}: {text}" for code, text in report["errors"] if code in checks]


@pytest.mark.parametrize("name", ["", *MODULES, "jax", "torch"])
def test_numpydoc_accepts_every_docstring(name):
    if name in ("jax", "torch"):
        pytest.importorskip(name)
    module = importlib.import_module(f"fastail.{name}".rstrip("."))
    found = [fault for entry in callables(module) for fault in faults(*entry)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("author", PAPERS)
def test_what_comes_from_a_paper_cites_it(author):
    def references(path):
        return operator.attrgetter(path)(fastail).__doc__.partition("References\n")[2]

    assert [path for path in PAPERS[author].split() if author not in references(path)] == []
