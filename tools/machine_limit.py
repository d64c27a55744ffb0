"""How near the AVX-512 kernels run to the limit of the vector units. For x86-64 Linux.

Run `python -m tools.machine_limit` beside a build in place. It single-steps each kernel to count
its vector operations. They share two ports with the FMA, so none can take less time than one.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
import timeit
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import fastail
from fastail import _core

LIBRARY = Path(fastail.__file__).parent / "lib" / "libfastail.so"
POINTS, TRACED_POINTS, LANES, CHAINS = 4096, 256, 8, 16
KINDS = {
    "moves": r"vmov|v?p?broadcast|vzero",
    "divisions and roots": r"vdiv|vsqrt",
    "table permutes": r"vperm",
    "arithmetic": r"vf|vmul|vadd|vsub",
    "logic": r"[vk]",
}


def disassemble() -> tuple[dict[int, str], dict[str, int]]:
    """The library's mnemonics by address, and its addresses by symbol."""
    command = ["objdump", "-d", "--no-show-raw-insn", str(LIBRARY)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    mnemonics = {int(at, 16): name for at, name in re.findall(r"(?m)^ +(\w+):\t(\w+)", text)}
    return mnemonics, {name: int(at, 16) for at, name in re.findall(r"(?m)^(\w+) <(\w+)>:", text)}


def nanoseconds(call: partial, repeat: int = 300) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeat)) * 1e9


def main(helper: ctypes.CDLL) -> None:
    rng = np.random.default_rng(0)
    rho, out = rng.uniform(-0.99, 0.99, POINTS), np.empty(POINTS)
    t = 1 - np.exp(rng.uniform(np.log(1e-12), np.log(0.5), POINTS))
    workloads = {"tail_dependence": [rho, t], "bvn_cdf": [*rng.uniform(-5, 5, (2, POINTS)), rho]}

    rounds = 20_000
    peak = partial(helper.fma_rounds, ctypes.c_long(rounds), ctypes.c_double(0.5))
    fma = nanoseconds(peak) / (rounds * CHAINS)
    print(f"One FMA takes {fma:.3f} ns: {2 * LANES / fma:.0f} GFLOP/s. For {LANES} points:\n")
    kinds = list(KINDS)[1:]
    print(f"| Kernel | {' | '.join(kinds)} | At the limit | Measured | Share of the limit |")
    print("| --- " * (len(kinds) + 4) + "|")

    mnemonics, symbols = disassemble()
    for name, inputs in workloads.items():
        symbol = f"fastail_{name}_array"
        function = getattr(ctypes.CDLL(str(LIBRARY)), symbol)
        base = ctypes.cast(function, ctypes.c_void_p).value - symbols[symbol]
        pointers = [ctypes.c_void_p(x.ctypes.data) for x in [*inputs, out, out][:4]]
        measured = nanoseconds(partial(function, ctypes.c_size_t(POINTS), *pointers))
        measured *= LANES / POINTS

        trail = np.zeros(1 << 20, np.int64)
        room = ctypes.c_void_p(trail.ctypes.data), ctypes.c_size_t(trail.size)
        steps = helper.trace(function, ctypes.c_size_t(TRACED_POINTS), *pointers, *room)
        counts: Counter[str] = Counter()
        for address, times in Counter(trail[:steps].tolist()).items():
            mnemonic = mnemonics.get(address - base, "")
            counts[next((k for k, p in KINDS.items() if re.match(p, mnemonic)), "")] += times
        operations = [counts[kind] * LANES / TRACED_POINTS for kind in kinds]
        limit = sum(operations) * fma
        cells = [f"{x:.0f}" for x in operations] + [f"{limit:.0f} ns", f"{measured:.0f} ns"]
        print(f"| `{name}` | {' | '.join(cells)} | {limit / measured:.0%} |")


if __name__ == "__main__":
    if _core.ISA != "avx512" or sys.platform != "linux":
        sys.exit("This needs Linux and a CPU with AVX-512.")
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), f"{folder}/helper.so"
        subprocess.run(["cc", "-O3", "-shared", "-fPIC", source, "-o", built], check=True)
        main(ctypes.CDLL(built))
