"""Parameters keep their labels and digits, and stay read-only, through copies and pickles."""

import copy
import pickle
import subprocess
import sys
from fractions import Fraction

import dask.array as da
import mpmath
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import approx
from scipy import stats

import fastail
from fastail import copulas, paths
from fastail.copulas import Clayton, Copula, Gumbel, MarshallOlkin, Mixture, Normal, StudentT
from fastail.copulas._protocol import FAMILIES
from fastail.pareto import ParetoSum
from fastail.risk import sum_measures

RHO = pd.Series({"a": 0.1, "b": 0.9})
LEVEL = pd.Series({"b": 0.999, "a": 0.9})


class Own(Copula):
    parameters = {"rho": (-1, 1)}  # noqa: RUF012

    def formula(self, u, v):
        return u * v * (1 + self.rho * (1 - u) * (1 - v))


class WithConstructor(Own):
    def __init__(self, rho, note):
        super().__init__(rho)
        self.note = note


MODELS = {
    "family": Normal,
    "formula": Own,
    "constructor": lambda rho: WithConstructor(rho, "kept"),
    "rotated": lambda rho: MarshallOlkin(rho, 0.5).rotated(90),
    "mixed": lambda rho: Mixture([Gumbel(2), Normal(rho)], [rho, 1 - rho]),
    "pareto": lambda rho: ParetoSum(rho, 3),
}


@pytest.mark.parametrize("make", MODELS.values(), ids=MODELS)
def test_labels_pair_up_and_reach_the_results(make):
    true = {label: make(RHO[label]).tail_dependence(LEVEL[label]) for label in RHO.index}
    for model in (make(RHO), pickle.loads(pickle.dumps(make(RHO)))):
        assert model.tail_dependence(LEVEL).to_dict() == true
        assert list(model.tail_dependence(0.9).index) == ["a", "b"]
        assert model.tail_indices().kappa["b"] == make(0.9).tail_indices().kappa


def test_the_normal_copula_agrees_with_the_function():
    found = Normal(RHO).tail_dependence(LEVEL)
    assert found.to_dict() == approx(fastail.tail_dependence(RHO, LEVEL).to_dict())
    assert found.round(3).to_dict() == {"a": 0.133, "b": 0.441}


def test_parameters_pair_with_each_other():
    df = pd.Series({"c": 2.0, "b": 4.0, "a": 9.0})
    found = StudentT(RHO, df).cdf(0.3, 0.6)
    assert found["a"] == StudentT(0.1, 9).cdf(0.3, 0.6)
    assert found.isna().to_dict() == {"a": False, "b": False, "c": True}
    member = StudentT.from_kendall(RHO, df=df[1:])
    assert member.kendall_tau().to_dict() == approx(RHO.to_dict())
    assert member.pdf(0.3, 0.6)["a"] == StudentT.from_kendall(0.1, df=9).pdf(0.3, 0.6)
    parts = Mixture([Normal(RHO), Normal(RHO[::-1])])
    assert parts.spearman_rho().to_dict() == approx(Normal(RHO).spearman_rho().to_dict())


def test_named_dimensions_broadcast():
    rho = xr.DataArray([0.1, 0.9], {"desk": ["a", "b"]})
    copula = StudentT(rho, xr.DataArray([3.0, 5.0], {"model": [3, 5]}))
    found = copula.survival().cdf(xr.DataArray([0.2, 0.4], {"desk": ["b", "a"]}), 0.5)
    assert found.sel(desk="b", model=3) == StudentT(0.9, 3).cdf(0.2, 0.5)
    assert copula.kendall_tau().dims == ("desk", "model")
    with pytest.raises(TypeError, match="cannot be aligned"):
        copula.cdf(LEVEL, 0.5)


def test_the_weights_of_named_components():
    parts = pd.Series({"low": Clayton(1), "high": Clayton(1).survival()})
    mixture = Mixture(parts, pd.Series({"high": 0.75, "low": 0.25}))
    assert mixture.tail_indices("lower").lam == 0.125
    with pytest.raises(TypeError, match="list of its columns"):
        Mixture(parts, pd.DataFrame([[0.5, 0.5]]))


def test_paths_have_labels():
    copula = MarshallOlkin(RHO, 0.5)
    path = paths.maximal(copula, 1 - LEVEL)
    assert (
        path.x["b"]
        == path.maxima.loc["b", 0]
        == paths.maximal(MarshallOlkin(0.9, 0.5), 1 - 0.999).x
    )
    assert paths.indices(copula).kappa["a"] == approx(2 - 0.1 / 0.6)
    assert paths.compare(copula, MarshallOlkin(0.5, RHO[::-1])).chi.to_dict() == {"a": 0, "b": 0}


def test_risk_has_labels():
    scale = pd.Series({"b": 2.0, "a": 3.0})
    found = sum_measures(Normal(RHO), stats.norm(scale=scale), stats.norm(), LEVEL).var
    true = np.sqrt(1 + scale**2 + 2 * RHO * scale) * LEVEL.map(stats.norm.ppf)
    assert found.to_dict() == approx(true.to_dict(), 1e-10)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_copies_are_read_only(duplicate):
    rho = np.array([0.1, 0.9])
    made = {name: duplicate(make(rho)) for name, make in MODELS.items()}
    arrays = [made[name].rho for name in ("family", "formula", "constructor")]
    arrays += [made["rotated"].base.a, made["mixed"].weights[0], made["pareto"].shape]
    for array in arrays:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0.5
    for model, name in ((made["family"], "rho"), (made["mixed"], "weights")):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(model, name, 0.5)
    assert made["constructor"].note == "kept"
    assert rho.flags.writeable


def test_a_pickle_keeps_added_attributes_and_exact_parameters():
    with mpmath.workdps(50):
        third = mpmath.mpf(1) / 3
    for make in (
        MODELS[name] for name in ("family", "formula", "constructor", "rotated", "pareto")
    ):
        for value in (third, [third]):
            model = make(value)
            model.desk = "rates"
            model = pickle.loads(pickle.dumps(model))
            found = np.ravel(model.tail_dependence(0.5, dps=25))[0]
            true = make(Fraction(1, 3)).tail_dependence(0.5, dps=25)
            assert abs(found - true) < 1e-24
            assert model.desk == "rates"


def test_every_family_registers_itself():
    exported = {getattr(copulas, name) for name in copulas.__all__}
    others = {Copula, Mixture, copulas.Archimedean, copulas.TailIndices}
    assert set(FAMILIES.values()) == exported - others
    assert str(FAMILIES["student_t"].parameters["rho"]) == "[-1, 1]"
    type("Mine", (Gumbel,), {})
    assert FAMILIES["gumbel"] is Gumbel


def test_a_new_file_is_all_that_a_family_needs(tmp_path):
    (tmp_path / "toy.py").write_text(
        "from ._compiled import Compiled\n"
        "class Toy(Compiled, name='toy'):\n"
        "    parameters = {'knob': (0, 1)}\n"
    )
    code = f"""
import importlib.util, sys
spec = importlib.util.find_spec("fastail.copulas")
spec.submodule_search_locations.append({str(tmp_path)!r})
sys.modules[spec.name] = copulas = importlib.util.module_from_spec(spec)
spec.loader.exec_module(copulas)
from fastail.batch import FAMILIES, argument_names
print(copulas.Toy(0.5), "Toy" in copulas.__all__, FAMILIES["toy"], "knob" in argument_names())
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout == "Toy(knob=0.5) True ('Toy', ('knob',)) True\n"


@pytest.mark.parametrize("df", [None, 4])
def test_a_lazy_result_survives_the_trip_to_a_worker(df):
    model = fastail.latent.vasicek(10, 0.1, "0.2", df=df)
    lazy = pickle.loads(pickle.dumps(model.sf(da.arange(3))))
    assert lazy.compute().tolist() == model.sf([0, 1, 2]).tolist()
