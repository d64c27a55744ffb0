"""The pointwise functions of ``fastail batch`` and ``fastail grid``: a function joins by a row."""

import difflib
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import fastail
from fastail.copulas._protocol import FAMILIES as _REGISTRY

LEVELS = ("t", "q", "log_q")
_LEVEL = "t|q|log_q"
_NORMAL_LEVEL = "t|q|log_q|s"
_COPULA = "copula"
_INDICES = ("lam", "chi", "kappa")
_PATH = ("x", "log_x", "probability", "log_probability", "admissible")
_TRIVARIATE = "h1 h2 h3 rho12 rho13 rho23"
_TRIVARIATE_SLOPES = tuple(f"d{name}" for name in _TRIVARIATE.split())
_BOUNDS = ("lower", "upper")

FAMILIES: dict[str, tuple[str, tuple[str, ...]]] = {
    name: (family.__name__, tuple(family.parameters)) for name, family in sorted(_REGISTRY.items())
}
"""The class in `fastail.copulas` and the parameters of each ``--family``."""


@dataclass(frozen=True)
class Input:
    """One argument, which may go by several names, as a level does."""

    names: tuple[str, ...]
    optional: bool


@functools.cache
def _resolve(path: str) -> Callable[..., Any]:
    found: Any = fastail
    for name in path.split("."):
        found = getattr(found, name)
    return found


@functools.cache
def _keywords(path: str) -> frozenset[str]:
    names = frozenset(inspect.signature(_resolve(path)).parameters)
    # A signature may gather the library's usual options as **options.
    return names | {"log", "dps", "workers", "errors"} if "options" in names else names


@dataclass(frozen=True)
class Function:
    """A row of the table.

    Arguments are words: ``a|b`` is one of several, and ``a?`` is optional. Options such as `log`
    and `tail` are offered where the signature has them.
    """

    name: str
    path: str
    """The function or method within `fastail`."""
    arguments: str
    model: str = ""
    """For a method, what builds its object and from which arguments; ``copula`` is the family."""
    outputs: tuple[str, ...] = ()
    """The fields of a result that has several."""
    complements: Mapping[str, str] = field(default_factory=dict)
    """For each probability whose distance from 1 matters, the argument that takes 1 minus it.

    ``isf:q`` is that argument of a sister function, and an empty string means that none does.
    """

    @property
    def has_family(self) -> bool:
        return _COPULA in f"{self.model} {self.arguments}".split()

    def is_level(self, name: str) -> bool:
        """Whether an argument in text is an exact decimal."""
        return name in LEVELS or name in self.complements

    def sister(self, name: str) -> "Function":
        """The function of another name in the same module or class."""
        return replace(self, path=f"{self.path.rpartition('.')[0]}.{name}")

    def inputs(self, family: str | None) -> list[Input]:
        """Every numeric argument: the family's, the model's and the function's."""
        words = [*self.model.split()[1:], *self.arguments.split()]
        words = [*(FAMILIES[family][1] if family else ()), *(w for w in words if w != _COPULA)]
        return [Input(tuple(word.rstrip("?").split("|")), word.endswith("?")) for word in words]

    def accepts(self, option: str) -> bool:
        return option in _keywords(self.path)

    def __call__(
        self, family: str | None, values: Mapping[str, Any], options: Mapping[str, Any]
    ) -> tuple[Any, ...]:
        """The results. Each step takes the values and the options that its signature names."""
        given = {**options, **values}

        def keywords(path: str) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name in _keywords(path)}

        model = None
        if family is not None:
            path = f"copulas.{FAMILIES[family][0]}"
            given[_COPULA] = model = _resolve(path)(**keywords(path))
        if self.model not in ("", _COPULA):
            path = self.model.split()[0]
            model = _resolve(path)(**keywords(path))
        call = getattr(model, self.path.rpartition(".")[2]) if self.model else _resolve(self.path)
        result = call(**keywords(self.path))
        return tuple(getattr(result, name) for name in self.outputs) or (result,)


def _event_sums(prefix: str, model: str, complements: dict[str, str]) -> list[Function]:
    """The same methods serve a sum under any copula and Vasicek's model."""
    methods = {
        "pmf": "k",
        "cdf": "k",
        "sf": "k",
        "ppf": "level",
        "isf": "q",
        "joint_pmf": "k1 k2",
        "joint_sf": "k1 k2",
        "tail_dependence": "zeta",
        "limit": "zeta",
        "event_probability": "v",
        "event_correlation": "",
        "mean": "",
        "expected_shortfall": "level",
    }
    quantiles = {
        "ppf": {"level": "isf:q"},
        "isf": {"q": "ppf:level"},
        "expected_shortfall": {"level": ""},
    }
    return [
        Function(
            f"{prefix}_{name}",
            f"latent.EventSum.{name}",
            arguments,
            model,
            complements=complements | quantiles.get(name, {}),
        )
        for name, arguments in methods.items()
    ]


def _pareto(method: str, arguments: str = "", **details: Any) -> Function:
    path, model = f"pareto.ParetoSum.{method}", "pareto.ParetoSum shape n scale?"
    return Function(f"pareto_{method}", path, arguments, model, **details)


_ROWS = [
    Function("tail_dependence", "tail_dependence", f"rho {_NORMAL_LEVEL}"),
    Function("implied_correlation", "implied_correlation", f"value {_LEVEL}"),
    Function("bvn_cdf", "bvn_cdf", "h k rho"),
    Function("bvn_sf", "bvn_sf", "h k rho"),
    Function("bvn_pdf", "bvn_pdf", "h k rho"),
    Function("bvn_rectangle", "bvn_rectangle", "h_low h_high k_low k_high rho"),
    Function("bvn_cdf_grad", "bvn_cdf_grad", "h k rho", outputs=("dh", "dk", "drho")),
    Function("bvn_correlation", "bvn_correlation", "p h k"),
    Function("bvt_cdf", "bvt_cdf", "h k rho df"),
    Function("bvt_sf", "bvt_sf", "h k rho df"),
    Function("tvn_cdf", "tvn_cdf", _TRIVARIATE),
    Function("tvn_sf", "tvn_sf", _TRIVARIATE),
    Function("tvn_cdf_grad", "tvn_cdf_grad", _TRIVARIATE, outputs=_TRIVARIATE_SLOPES),
    Function("series_tail_dependence", "series.tail_dependence", f"rho {_NORMAL_LEVEL}"),
    Function("series_bounds", "series.bounds", f"rho {_NORMAL_LEVEL}", outputs=_BOUNDS),
    Function("series_leading", "series.leading", f"rho {_NORMAL_LEVEL}"),
    Function("series_joint_sf", "series.joint_sf", "rho s"),
    Function("series_normal_sf", "series.normal_sf", "s"),
    Function("skew_pdf", "skew.pdf", "x shape"),
    Function("skew_cdf", "skew.cdf", "x shape"),
    Function("skew_sf", "skew.sf", "x shape"),
    Function("skew_ppf", "skew.ppf", "p|log_p shape", complements={"p": "isf:p"}),
    Function("skew_isf", "skew.isf", "p|log_p shape", complements={"p": "ppf:p"}),
    Function("skew_cdf_bounds", "skew.cdf_bounds", "x shape", outputs=_BOUNDS),
    Function("skew_asymptotic_ppf", "skew.asymptotic_ppf", "p|log_p shape", complements={"p": ""}),
    Function("skew_marginal_shape", "skew.marginal_shape", "rho theta"),
    Function("skew_joint_cdf", "skew.joint_cdf", "x y rho theta"),
    Function("skew_tail_dependence", "skew.tail_dependence", f"rho theta {_LEVEL}"),
    Function("skew_leading", "skew.leading", f"rho theta {_LEVEL}"),
    Function("skew_tail_order", "skew.tail_order", "rho theta"),
    Function("copula_cdf", "copulas.Copula.cdf", "u v", _COPULA),
    Function("copula_sf", "copulas.Copula.sf", "u v", _COPULA),
    Function("copula_pdf", "copulas.Copula.pdf", "u v", _COPULA),
    Function("copula_conditional_cdf", "copulas.Copula.conditional_cdf", "u v", _COPULA),
    Function("copula_conditional_sf", "copulas.Copula.conditional_sf", "u v", _COPULA),
    Function("copula_conditional_ppf", "copulas.Copula.conditional_ppf", "p v", _COPULA),
    Function("copula_tail_dependence", "copulas.Copula.tail_dependence", _LEVEL, _COPULA),
    Function("copula_tail_indices", "copulas.Copula.tail_indices", "", _COPULA, _INDICES),
    Function("copula_kendall_tau", "copulas.Copula.kendall_tau", "", _COPULA),
    Function("copula_spearman_rho", "copulas.Copula.spearman_rho", "", _COPULA),
    Function("maximal_path", "paths.maximal", "copula u|log_u", outputs=_PATH),
    *_event_sums("latent", "latent.EventSum copula n p|r", {"r": "p"}),
    *_event_sums("vasicek", "latent.vasicek n p asset_correlation df?", {}),
    *(_pareto(method, "x") for method in ("pdf", "cdf", "sf", "joint_cdf", "joint_sf")),
    _pareto("ppf", "level|q|log_q", complements={"level": "q", "q": "level"}),
    _pareto("tail_dependence", _LEVEL),
    _pareto("tail_indices", outputs=_INDICES),
    *map(_pareto, ("mean", "var", "correlation")),
    Function("sum_correlation", "aggregation.sum_correlation", "n covariance variance?"),
]

FUNCTIONS = {row.name: row for row in _ROWS}


def argument_names() -> list[str]:
    """Every name that some function or family gives an argument."""
    names = [name for row in _ROWS for each in row.inputs(None) for name in each.names]
    names += [name for _, parameters in FAMILIES.values() for name in parameters]
    return list(dict.fromkeys(names))


def look_up(typed: str, table: Mapping[str, object], what: str) -> str:
    """The key that the user means, in any case, and with dots or dashes for underscores."""
    keys = {key.replace("_", ""): key for key in table}
    bare = "".join(character for character in typed.lower() if character not in "_-. ")
    if bare in keys:
        return keys[bare]
    close = [keys[key] for key in difflib.get_close_matches(bare, keys)]
    hint = f"did you mean {' or '.join(close)}?" if close else f"there are {', '.join(table)}"
    raise ValueError(f"there is no {what} {typed!r}; {hint}")
