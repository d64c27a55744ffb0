"""Fair spreads of the tranches of a synthetic CDO in a one-factor model.

Run as ``python examples/cdo_tranches.py``. The deal is that of Hull and White, "Valuation of a
CDO and an nth to default CDS without Monte Carlo simulation" (2004), first under their normal
copula and then under a Gumbel copula with the same Kendall's tau, whose defaults cluster more.
"""

import numpy as np
from numpy.typing import ArrayLike

from fastail.copulas import Copula, Gumbel, Normal
from fastail.latent import Portfolio

TRANCHES = np.array([[0, 0.03], [0.03, 0.06], [0.06, 0.10], [0.10, 1]])


def fair_spreads(
    copula: Copula,
    hazard: ArrayLike,
    recovery: ArrayLike,
    tranches: ArrayLike = TRANCHES,
    rate: float = 0.05,
    years: int = 5,
    payments_per_year: int = 4,
) -> np.ndarray:
    """The spread in basis points at which each tranche's premiums pay for its losses.

    `hazard` has a default intensity for each name, and the names have equal notionals. A tranche
    is a pair of shares of the total notional. Defaults count at the middle of their period.
    """
    hazard, period = np.asarray(hazard), 1 / payments_per_year
    dates = period * np.arange(years * payments_per_year + 1)
    # One portfolio for each date, with a notional of 1 for each name.
    book = Portfolio(copula, -np.expm1(-np.outer(dates, hazard)), 1 - np.asarray(recovery))
    attach, detach = hazard.size * np.transpose(tranches)[..., None]
    lost = book.tranche_loss(attach, detach) / (detach - attach)

    defaults = np.diff(lost) @ np.exp(-rate * (dates[1:] - period / 2))
    premiums = period * (1 - lost[:, 1:]) @ np.exp(-rate * dates[1:])
    accrued = period / 2 * defaults
    return 1e4 * defaults / (premiums + accrued)


def main() -> None:
    print(f"{'copula':8}{'asset correlation':>18}", end="")
    print(*(f"{f'{low:.0%}-{high:.0%}':>10}" for low, high in TRANCHES), sep="")
    for asset_correlation in (0.1, 0.3):
        normal = Normal(np.sqrt(asset_correlation))  # The copula's parameter is the loading.
        for copula in (normal, Gumbel.from_kendall(normal.kendall_tau())):
            spreads = fair_spreads(copula, hazard=np.full(100, 0.01), recovery=0.4)
            print(f"{type(copula).__name__:8}{asset_correlation:18}", end="")
            print(*(f"{spread:10.1f}" for spread in spreads), sep="")


if __name__ == "__main__":
    main()
