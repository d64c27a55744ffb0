"""How a comparison with other libraries is declared and timed."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

_SHORTEST_SAMPLE = 0.02  # seconds; a quicker call is repeated to fill it
_SECONDS_PER_SIDE = 5.0  # a side that has used this much sits out the remaining rounds


class Missing(Exception):
    """Something that a comparison needs is not on this machine."""


class Seconds(float):
    """What a side returns when it has timed itself."""


@dataclass
class Options:
    quick: bool = False
    cpu_time: bool = False


@dataclass
class Row:
    """One line of the table, after its title."""

    ours: str = ""
    peer: str = ""
    theirs: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None


@dataclass
class Comparison:
    title: str
    prepare: Callable[[], "Race | Figure"]
    isa: str | None
    threads: bool


options = Options()
comparisons: dict[str, Comparison] = {}


def comparison(title, *, isa=None, threads=False):
    """Register a function that does the set-up and returns a `Race` or a `Figure`.

    It runs in a process of its own, with the instruction set `isa` if one is given, and with
    every thread pool held to one thread unless `threads` is true.
    """

    def register(prepare):
        area = prepare.__module__.rpartition(".")[2]
        comparisons[f"{area}.{prepare.__name__}"] = Comparison(title, prepare, isa, threads)
        return prepare

    return register


def size(full, *, quick):
    """The size of a workload: `quick` when the run only checks that the comparison works."""
    return quick if options.quick else full


def not_measured(error, peer=""):
    return Row(peer=peer, theirs=f"not measured: {error}")


def format_seconds(seconds):
    for unit, scale in ("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3):
        if seconds < 999.5 * scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds:.3g} s"


def _sample(side, calls):
    """Seconds per call."""
    clock = time.process_time if options.cpu_time else time.perf_counter
    start = clock()
    for _ in range(calls):
        result = side()
    elapsed = clock() - start
    return result if isinstance(result, Seconds) else elapsed / calls


class _Side:
    """One contestant, with its best time so far. Making it runs the warm-up call."""

    def __init__(self, call):
        self.call = call
        self.best = _sample(call, 1)
        self.calls = 1
        self.spent = 0.0
        if not (options.quick or isinstance(self.best, Seconds)):
            while self.best * self.calls < _SHORTEST_SAMPLE:
                self.calls *= 4
                self.best = _sample(call, self.calls)

    def run(self):
        if self.spent < _SECONDS_PER_SIDE:
            seconds = _sample(self.call, self.calls)
            self.best = min(self.best, seconds)
            self.spent += seconds * self.calls


@dataclass
class Race:
    """Our call against each peer's, in turn, keeping each one's best time.

    `target` is the least acceptable ratio of the fastest peer's time to ours. Times are divided
    by `points`.
    """

    ours: Callable[[], object]
    peers: dict[str, Callable[[], object]]
    target: float | None = None
    points: int = 1
    rounds: int = 7

    def rows(self):
        ours = _Side(self.ours)
        peers, absent = {}, []
        for name, call in self.peers.items():
            try:
                peers[name] = _Side(call)
            except (ImportError, Missing) as error:
                absent.append(not_measured(error, name))
        for _ in range(0 if options.quick else self.rounds):
            for side in (ours, *peers.values()):
                side.run()

        rows = [
            Row(peer=name, theirs=self._time(side), ratio=f"{side.best / ours.best:.3g}×")
            for name, side in sorted(peers.items(), key=lambda item: item[1].best)
        ] + absent
        rows[0].ours = self._time(ours)
        if self.target is not None:
            rows[0].target = f"≥ {self.target:.3g}×"
            if peers:
                rows[0].met = min(side.best for side in peers.values()) >= self.target * ours.best
        return rows

    def _time(self, side):
        return format_seconds(side.best / self.points)


@dataclass
class Figure:
    """A measurement that is held to a bound and not to a peer, such as peak memory."""

    value: float
    unit: str
    at_most: float = math.inf
    at_least: float = -math.inf

    def rows(self):
        bounds = [
            f"{sign} {bound:g} {self.unit}"
            for sign, bound in (("≥", self.at_least), ("≤", self.at_most))
            if math.isfinite(bound)
        ]
        met = bool(self.at_least <= self.value <= self.at_most) if bounds else None
        digits = ".0f" if abs(self.value) >= 100 else ".3g"
        return [Row(ours=f"{self.value:{digits}} {self.unit}", target=", ".join(bounds), met=met)]
