"""Recompute the tables of the papers that fastail implements, beside the printed values.

Run it with ``python examples/papers_tables.py``. A star marks a printed value that is not a
rounding of the computed one. docs/errata.md explains the stars and cites the papers.
"""

from collections.abc import Iterator
from decimal import Decimal

from scipy import stats

import fastail
from fastail.copulas import Frank, Gumbel, MarshallOlkin, Normal
from fastail.latent import EventSum
from fastail.pareto import ParetoSum

Rows = Iterator[tuple[str, str, float]]
"""A case, its printed value, and its computed value."""

LINKS = {"Gumbel": Gumbel("1.54"), "normal": Normal("0.518"), "Frank": Frank("7.90")}

PRINTED_1 = {
    "0.8": "0.4358",
    "0.9": "0.3240",
    "0.95": "0.2438",
    "0.99": "0.1294",
    "0.995": "0.0993",
    "0.999": "0.0543",
}
PRINTED_5_1 = {
    "Gumbel": "0.604 0.687 0.733 0.763 0.785 0.801 0.815 0.826 0.835 0.843",
    "normal": "0.264 0.411 0.528 0.620 0.695 0.755 0.804 0.845 0.877 0.903",
    "Frank": "0.144 0.067 0.034 0.019 0.010 0.006 0.003 0.002 0.001 0.001",
}
PRINTED_EVENTS = {"1": "1.0 1.0 0.546", "0.99999": "0.994 0.861 0.546"}
PRINTED_5_2 = {
    1: "0.500 0.688 0.754 0.824 0.920",
    2: "0.250 0.453 0.549 0.664 0.842",
    3: "0.125 0.289 0.388 0.523 0.767",
    4: "0.062 0.180 0.267 0.405 0.694",
    5: "0.031 0.109 0.180 0.307 0.624",
    10: "0.001 0.007 0.019 0.061 0.338",
    15: "3e-5 4e-4 0.002 0.009 0.160",
    20: "1e-6 2e-5 1e-4 0.001 0.066",
}
PRINTED_INDICES = {
    0.75: "0.3158 1.6471 1.5200",
    0.5: "0.2609 1.6471 1.5862",
    0.3529: "0.2143 1.6471 1.6471",
}
PRINTED_MEASURES = {
    ("0.99", 0.75): "3.4621 4.8599 5.5808",
    ("0.99", 0.5): "3.4095 4.7606 5.4691",
    ("0.99", 0.3529): "3.3612 4.6926 5.3951",
    ("0.995", 0.75): "4.2925 5.8976 6.7004",
    ("0.995", 0.5): "4.2114 5.7782 6.5552",
    ("0.995", 0.3529): "4.1460 5.6801 6.4268",
}


def normal_table() -> Rows:
    for t, printed in PRINTED_1.items():
        yield f"t = {t}", printed, fastail.tail_dependence(0.5, t)


def latent_table() -> Rows:
    for name, column in PRINTED_5_1.items():
        for n, printed in zip(range(10, 101, 10), column.split(), strict=True):
            model = EventSum(LINKS[name], n, r="0.9")
            yield f"{name}, n = {n}", printed, model.tail_dependence("0.7")


def event_probabilities() -> Rows:
    for column, (name, link) in enumerate(LINKS.items()):
        for v, row in PRINTED_EVENTS.items():
            model = EventSum(link, 1, r="0.9")
            yield f"{name}, v = {v}", row.split()[column], model.event_probability(v)


def pareto_table() -> Rows:
    for shape, row in PRINTED_5_2.items():
        for n, printed in zip((1, 3, 5, 10, 50), row.split(), strict=True):
            yield f"shape = {shape}, n = {n}", printed, ParetoSum(shape, n).tail_indices().lam


def risk_indices() -> Rows:
    for b, row in PRINTED_INDICES.items():
        copula = MarshallOlkin(0.3529, b)
        computed = {
            "tau": copula.kendall_tau(),
            "kappa": copula.tail_indices("lower").kappa,
            "kappa*": fastail.paths.indices(copula).kappa,
        }
        for (name, value), printed in zip(computed.items(), row.split(), strict=True):
            yield f"b = {b}, {name}", printed, value


def risk_measures(on_survival_functions: bool) -> Rows:
    loss = stats.lomax(4)
    for (level, b), row in PRINTED_MEASURES.items():
        copula = MarshallOlkin(0.3529, b)
        copula = copula.survival() if on_survival_functions else copula
        measures = fastail.risk.sum_measures(copula, loss, loss, level)
        for name, printed, value in zip(
            ("VaR", "CTE", "MTVar"), row.split(), measures, strict=True
        ):
            yield f"level = {level}, b = {b}, {name}", printed, value


def is_rounding(printed: str, computed: float) -> bool:
    last_place = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return abs(float(printed) - computed) <= 0.5000001 * last_place


def main() -> None:
    tables = {
        "Kondo, Saito and Taniguchi, table 1: the normal copula, rho = 0.5": normal_table(),
        "Cooke, Kousky and Joe, table 5.1: P(S2 >= 0.7 n | S1 >= 0.7 n)": latent_table(),
        "Cooke, Kousky and Joe, table 5.1: an event's probability given v": event_probabilities(),
        "Cooke, Kousky and Joe, table 5.2: sums of Pareto losses": pareto_table(),
        "Furman, Su and Zitikis, table 3.1: indices": risk_indices(),
        "Furman, Su and Zitikis, table 3.1: the copula on survival functions": risk_measures(True),
        "Furman, Su and Zitikis, table 3.1: the copula on cdfs": risk_measures(False),
    }
    for title, rows in tables.items():
        print(f"{title}\n{'':34}{'printed':>9}{'computed':>20}")
        for case, printed, computed in rows:
            star = "" if is_rounding(printed, computed) else " *"
            print(f"{case:34}{printed:>9}{computed:>20.11g}{star}")
        print()


if __name__ == "__main__":
    main()
