"""Every row of the table reaches the right function, with each argument in its place."""

from functools import partial

import numpy as np
import pytest
from command_line import columns, printed, refuse, results, succeed
from numpy.testing import assert_allclose

import fastail
from fastail import aggregation, copulas, latent, pareto, paths, series, skew
from fastail.batch._functions import FAMILIES, FUNCTIONS


def method(build, count, name, **fixed):
    """A call whose first `count` arguments build the object."""
    return lambda *values, **options: getattr(build(*values[:count]), name)(
        *values[count:], **fixed, **options
    )


def of_copula(name, point="", options="", **fixed):
    call = method(copulas.MarshallOlkin, 2, name, **fixed)
    return f"--family Marshall-Olkin {options}", f"a=0.25 b=0.75 {point}", call


def of_sums(name, point="", options="", **fixed):
    """The cases of a method under a Gumbel copula and in Vasicek's model."""

    def gumbel_sum(theta, n, r):
        return latent.EventSum(copulas.Gumbel(theta), n, r=r)

    return {
        f"latent_{name}": (
            f"--family gumbel {options}",
            f"theta=1.5 n=40 r=0.875 {point}",
            method(gumbel_sum, 3, name, **fixed),
        ),
        f"vasicek_{name}": (
            options,
            f"n=40 p=0.1 asset_correlation=0.2 {point}",
            method(latent.vasicek, 3, name, **fixed),
        ),
    }


def of_pareto(name, point="", options="", **fixed):
    return options, f"shape=3 n=5 scale=2 {point}", method(pareto.ParetoSum, 3, name, **fixed)


def maximal_path(a, b, u):
    path = paths.maximal(copulas.MarshallOlkin(a, b), u)
    return path.x, path.log_x, path.probability, path.log_probability, path.admissible


# The options, the arguments in the order of the Python call, and that call.
CASES = {
    "tail_dependence": ("", "rho=0.5 t=0.875", fastail.tail_dependence),
    "implied_correlation": ("", "value=0.3 t=0.875", fastail.implied_correlation),
    "bvn_cdf": ("", "h=0.1 k=-1 rho=0.3", fastail.bvn_cdf),
    "bvn_sf": ("", "h=0.1 k=-1 rho=0.3", fastail.bvn_sf),
    **{
        name: ("", "h1=0.1 h2=-1 h3=2 rho12=0.3 rho13=-0.2 rho23=0.5", getattr(fastail, name))
        for name in ("tvn_cdf", "tvn_sf", "tvn_cdf_grad")
    },
    "bvt_cdf": ("", "h=0.1 k=-1 rho=0.3 df=4.5", fastail.bvt_cdf),
    "bvt_sf": ("", "h=0.1 k=-1 rho=0.3 df=4.5", fastail.bvt_sf),
    "bvn_pdf": ("", "h=0.1 k=-1 rho=0.3", fastail.bvn_pdf),
    "bvn_rectangle": ("", "h_low=-inf h_high=1 k_low=0 k_high=2 rho=0.3", fastail.bvn_rectangle),
    "bvn_cdf_grad": ("", "h=0.1 k=-1 rho=0.3", fastail.bvn_cdf_grad),
    "bvn_correlation": ("", "p=0.1 h=0.1 k=-1", fastail.bvn_correlation),
    "series_tail_dependence": (
        "--terms 2",
        "rho=0.25 t=0.9990234375",
        partial(series.tail_dependence, terms=2),
    ),
    "series_bounds": ("", "rho=0.25 s=6", lambda rho, s, **o: series.bounds(rho, s=s, **o)),
    "series_leading": ("", "rho=0.25 t=0.875", series.leading),
    "series_joint_sf": ("", "rho=0.25 s=6", series.joint_sf),
    "series_normal_sf": ("--terms 3", "s=6", partial(series.normal_sf, terms=3)),
    "skew_pdf": ("", "x=-1 shape=2", skew.pdf),
    "skew_cdf": ("", "x=-1 shape=2", skew.cdf),
    "skew_sf": ("", "x=-1 shape=2", skew.sf),
    "skew_ppf": ("", "p=0.1 shape=2", skew.ppf),
    "skew_isf": ("", "log_p=-9 shape=2", lambda x, shape: skew.isf(log_p=x, shape=shape)),
    "skew_cdf_bounds": ("", "x=-5 shape=2", skew.cdf_bounds),
    "skew_asymptotic_ppf": ("", "p=1e-9 shape=2", skew.asymptotic_ppf),
    "skew_marginal_shape": ("", "rho=0.3 theta=2", skew.marginal_shape),
    "skew_joint_cdf": ("", "x=0.1 y=1 rho=0.3 theta=2", skew.joint_cdf),
    "skew_tail_dependence": (
        "--tail lower",
        "rho=0.3 theta=2 t=0.125",
        partial(skew.tail_dependence, tail="lower"),
    ),
    "skew_leading": ("", "rho=0.3 theta=2 t=0.9990234375", skew.leading),
    "skew_tail_order": ("--tail lower", "rho=0.3 theta=2", partial(skew.tail_order, tail="lower")),
    "copula_cdf": of_copula("cdf", "u=0.3 v=0.6"),
    "copula_sf": of_copula("sf", "u=0.3 v=0.6"),
    "copula_pdf": of_copula("pdf", "u=0.3 v=0.6"),
    "copula_conditional_cdf": of_copula("conditional_cdf", "u=0.3 v=0.6"),
    "copula_conditional_sf": of_copula("conditional_sf", "u=0.3 v=0.6"),
    "copula_conditional_ppf": of_copula("conditional_ppf", "p=0.3 v=0.6"),
    "copula_tail_dependence": of_copula("tail_dependence", "t=0.875"),
    "copula_tail_indices": of_copula("tail_indices", options="--tail lower", tail="lower"),
    "copula_kendall_tau": of_copula("kendall_tau"),
    "copula_spearman_rho": of_copula("spearman_rho"),
    "maximal_path": ("--family marshall_olkin", "a=0.25 b=0.75 u=0.01", maximal_path),
    **of_sums("pmf", "k=7"),
    **of_sums("cdf", "k=7"),
    **of_sums("sf", "k=7"),
    **of_sums("ppf", "level=0.99"),
    **of_sums("isf", "q=0.6"),
    **of_sums("joint_pmf", "k1=3 k2=7"),
    **of_sums("joint_sf", "k1=3 k2=7"),
    **of_sums(
        "tail_dependence", "zeta=0.5", "--strict --method normal", strict=True, method="normal"
    ),
    **of_sums("limit", "zeta=0.5"),
    **of_sums("event_probability", "v=0.9"),
    **of_sums("event_correlation"),
    **of_sums("mean"),
    **of_sums("expected_shortfall", "level=0.875"),
    "pareto_pdf": of_pareto("pdf", "x=7"),
    "pareto_cdf": of_pareto("cdf", "x=7"),
    "pareto_sf": of_pareto("sf", "x=7"),
    "pareto_joint_cdf": of_pareto("joint_cdf", "x=7"),
    "pareto_joint_sf": of_pareto("joint_sf", "x=7"),
    "pareto_ppf": of_pareto("ppf", "level=0.875"),
    "pareto_tail_dependence": of_pareto("tail_dependence", "t=0.875"),
    "pareto_tail_indices": of_pareto("tail_indices", options="--tail lower", tail="lower"),
    "pareto_mean": of_pareto("mean"),
    "pareto_var": of_pareto("var"),
    "pareto_correlation": of_pareto("correlation"),
    "sum_correlation": ("", "n=10 covariance=0.1 variance=2", aggregation.sum_correlation),
}


def test_every_row_has_a_case_and_is_listed():
    assert CASES.keys() == FUNCTIONS.keys()
    listed = succeed("batch --list").stdout
    assert [name for name in FUNCTIONS if name not in listed.split()] == []


@pytest.mark.parametrize("name", CASES)
def test_row(name):
    options, point, call = CASES[name]
    names, cells = zip(*(word.split("=") for word in point.split()), strict=True)
    values = [float(cell) for cell in cells]
    options += f" --function {name}"

    def check(table, expected):
        found = [float(column[0]) for column in list(table.values())[len(names) :]]
        assert np.isfinite(found).all()
        assert_allclose(found, list(expected) if len(found) > 1 else expected, rtol=1e-14)

    rows = [names, cells, ("", *cells[1:]), ("word", *cells[1:])]
    text = "".join(",".join(row[::-1]) + "\n" for row in rows).replace("\n\n", '\n""\n')
    table = printed(f"batch {options} --errors nan", text)
    check(table, call(*values))
    assert list(table.values())[-1][1:] == ["", "nan"]
    assert list(table)[-1].startswith(name)

    axes = " ".join(f"--{word}" for word in point.split())
    check(printed(f"grid {options} {axes}"), call(*values))
    if FUNCTIONS[name].accepts("log"):
        check(printed(f"grid {options} {axes} --log"), call(*values, log=True))


def test_several_results_get_a_column_each():
    table = printed("batch --function bvn_cdf_grad --log --dps 20", "h,k,rho\n0,0,0\n")
    assert list(table)[3:] == [f"log_bvn_cdf_grad_{name}" for name in ("dh", "dk", "drho")]
    assert table["log_bvn_cdf_grad_drho"] == ["0.63661977236758134308"]  # 2/pi


def test_a_condition_between_arguments_names_the_row():
    text = "p,h,k\n0.25,0,0\n0.75,0,0\n"
    message = refuse("batch --function bvn_correlation", text)
    assert "line 3, column 'p': '0.75' must" in message and "0.5" in message
    assert "line 3 (h '0.0', k '0.0', p '0.6'): p must" in refuse(
        "batch --function bvn_correlation --p 0.6", "h,k\n0.5,0.5\n0,0\n"
    )
    result = succeed("batch --function bvn_correlation --errors nan", text)
    assert columns(result.stdout)["bvn_correlation"][1] == "nan" and "1 bad row" in result.stderr


def test_a_quantile_keeps_the_digits_of_its_probability():
    text = "p\n0.99999999999999999999\n1e-400\n"
    expected = [skew.isf(1e-20, 2), skew.ppf(log_p=-400 * np.log(10), shape=2)]
    assert_allclose(results("batch --function skew.ppf --shape 2", text), expected, rtol=1e-14)


@pytest.mark.parametrize("family", FAMILIES)
def test_family(family):
    class_name, names = FAMILIES[family]
    build = getattr(copulas, class_name)
    assert names == tuple(build.parameters)
    values = [
        1.5 if name in ("theta", "delta") else 0.25 * (1 + index)
        for index, name in enumerate(names)
    ]
    text = f"{','.join([*names, 'u', 'v'])}\n" + "".join(
        ",".join(map(str, [*values, u, 0.6])) + "\n" for u in (0.3, 2)
    )
    found = results(f"batch --function copula_cdf --family {class_name} --errors nan", text)
    assert_allclose(found, [build(*values).cdf(0.3, 0.6), np.nan], rtol=1e-14)


def test_a_family_has_exact_levels_in_both_tails_and_checked_parameters():
    line = "batch --function copula_tail_dependence --family"
    for tail, level in [("upper", "0." + "9" * 40), ("lower", "1e-40")]:
        found = results(f"{line} independence --tail {tail}", f"t\n{level}\n")
        assert_allclose(found, 1e-40, rtol=1e-13)
    text = "θ,t\n2,0.9\n0.5,0.9\n"
    assert "line 3, column 'θ': '0.5' must be in [1" in refuse(f"{line} gumbel", text)
    assert "--theta 0.5 must be in [1" in refuse(f"{line} gumbel --theta 0.5", text)
    assert "needs a --family" in refuse("batch --function copula_cdf", text)


def test_sums_keep_the_digits_of_their_levels():
    nines = "0." + "9" * 20
    # One loss has the quantile q ** (-1 / shape) - 1, and one event the probability 1 - r.
    found = results("batch --function pareto_ppf --shape 2 --n 1", f"level\n{nines}\n0.19\n1e-30\n")
    assert_allclose(found, [1e10 - 1, 1 / 9, 5e-31], rtol=1e-13)
    found = results(
        "batch --function latent_pmf --family frank --theta 3 --n 1 --k 1", f"r\n{nines}\n0.3\n"
    )
    assert_allclose(found, [1e-20, 0.7], rtol=1e-12)
    line = f"batch --function latent_ppf --family independence --n 1 --r {nines}"
    assert results(line, f"level\n{nines[:-1]}\n{nines}9\n0.2\n") == [0, 1, 0]


def test_vasicek_takes_degrees_of_freedom():
    line = "batch --function vasicek_sf --n 40 --p 0.1 --asset-correlation 0.2 --k 7"
    found = printed(line, "df\n4.5\n")["vasicek_sf"]
    assert [float(x) for x in found] == [latent.vasicek(40, 0.1, 0.2, df=4.5).sf(7)]


def test_a_constructor_that_raises_spoils_only_its_rows():
    text = "shape,n\n" + "3,4\n" * 5 + "-1,4\n3,4\n3,0.5\n"
    found = results("batch --function pareto_mean --errors nan", text)
    assert_allclose(found, [2] * 5 + [np.nan, 2, np.nan])
    assert "line 7, column 'shape'" in refuse("batch --function pareto_mean", text)
    assert "method must be" in refuse(
        "batch --function vasicek_tail_dependence --method guess", "n,p,asset_correlation,zeta\n"
    )
