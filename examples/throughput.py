"""What ``make run`` runs: a table of tail dependence, then ten million points against the clock."""

import time

import numpy as np

import fastail

POINTS = 10_000_000

fastail.show_config()

print("\nTail dependence of the normal copula, rho = 0.5\n")
print(f"{'t':>8}  lambda(t)")
for t in ("0.8", "0.9", "0.95", "0.99", "0.995", "0.999"):
    print(f"{t:>8}  {fastail.tail_dependence(0.5, t):.15f}")

rng = np.random.default_rng(0)
rho = rng.uniform(-0.99, 0.99, POINTS)
q = 10 ** rng.uniform(-12, np.log10(0.5), POINTS)
print(f"\n{POINTS:,} points, rho in (-0.99, 0.99), 1 - t in (1e-12, 0.5)\n")
for label, workers in ("one thread", 1), ("all cores", None):
    start = time.perf_counter()
    fastail.tail_dependence(rho, q=q, workers=workers)
    seconds = time.perf_counter() - start
    print(f"{label:>12}  {seconds:.3f} s, {POINTS / seconds / 1e6:.1f} million points a second")
