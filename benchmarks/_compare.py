"""Compares two commits with ``asv continuous``, and exits with 1 if the newer one is worse.

Among hundreds of timings a few always differ by chance. So those that look worse, even within
their noise, are measured further, and the verdict rests on all their samples together.
"""

import argparse
import re
import subprocess
import sys

ATTEMPTS = 3
WORSE = {"+", "!"}  # asv's marks for a larger value and for a new failure
MORE_SAMPLES = ["--append-samples", "--attribute=rounds=4"]
ASV = [sys.executable, "-m", "asv"]


def parse_table(text):
    """``{benchmark: (mark, before, after, ratio)}`` from the output of ``asv compare``."""
    rows = (
        [cell.strip() for cell in line.split("|", 5)[1:]]
        for line in text.splitlines()
        if line.startswith("| ")
    )
    return {name.rstrip(" |"): tuple(cells) for *cells, name in rows if cells[0] != "Change"}


def measure(commits, patterns, factor, sampling):
    """The rows of the benchmarks that match one of the patterns."""
    selection = [f"--bench={pattern}" for pattern in patterns]
    options = [f"--factor={factor}", *commits]
    # Its exit status does not tell a regression from a benchmark that the base is too old for.
    subprocess.run([*ASV, "continuous", "--interleave-rounds", *sampling, *selection, *options])
    table = subprocess.run([*ASV, "compare", *options], stdout=subprocess.PIPE, text=True).stdout
    return {
        name: row
        for name, row in parse_table(table).items()
        if any(re.search(pattern, name) for pattern in patterns)
    }


def looks_worse(row):
    mark, _, _, ratio = row
    # asv puts ~ before a ratio that is beyond the factor but may be noise.
    return mark in WORSE or (ratio.startswith("~") and float(ratio[1:]) > 1)


def resolve(commit):
    found = subprocess.run(
        ["git", "rev-parse", "--verify", "--quiet", "--end-of-options", commit + "^{commit}"],
        stdout=subprocess.PIPE,
        text=True,
    )
    if found.returncode:
        sys.exit(f"{commit!r} is not a commit.")
    return found.stdout.strip()


def main():
    parser = argparse.ArgumentParser("python -m benchmarks._compare", description=__doc__)
    parser.add_argument("base", help="the commit that HEAD is compared with")
    parser.add_argument("--bench", default="", help="only the benchmarks that match this")
    parser.add_argument("--factor", type=float, default=1.15, help="the ratio that is too much")
    arguments = parser.parse_args()
    commits = [resolve(arguments.base), resolve("HEAD")]
    if commits[0] == commits[1]:
        return "The base is HEAD itself. Only commits are compared: commit your change first."

    patterns = [arguments.bench]
    for attempt in range(ATTEMPTS):
        if attempt:
            print(f"\nTaking more samples of the {len(patterns)} that look worse.", flush=True)
        rows = measure(commits, patterns, arguments.factor, MORE_SAMPLES if attempt else [])
        if all(old in ("failed", "n/a") or new == "n/a" for _, old, new, _ in rows.values()):
            return "Nothing was compared: no benchmark matches, or none runs at the base."
        patterns = [f"^{re.escape(name)}$" for name, row in rows.items() if looks_worse(row)]
        if not patterns:
            break

    worse = [
        f"  {name}: {old} -> {new}" for name, (mark, old, new, _) in rows.items() if mark in WORSE
    ]
    if worse:
        return "\n".join([f"\nWorse than at {arguments.base}:", *worse])
    unsure = f" Too noisy to tell: {len(patterns)}." if patterns else ""
    return print(f"\nNo regression against {arguments.base}.{unsure}")


if __name__ == "__main__":
    sys.exit(main())
