"""Times NumPy and numexpr, on one thread, on the formulas and the data of `batch.rs`.

    pip install numpy numexpr
    cargo bench --bench batch -- tsv | python3 benches/batch_numpy.py

Times are printed as multiples of `eval_batch` with vector math.
"""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from statistics import geometric_mean

import numexpr  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SPELLINGS = {"^": "**", "if(": "where(", "ln(": "log("}
FUNCTIONS = ("abs", "cos", "exp", "log", "sin", "sqrt", "tan", "where")


@dataclass(frozen=True)
class Measurement:
    """One line that the Rust benchmark printed."""

    group: str
    rows: int
    source: str
    nanoseconds: float
    total: float

    @staticmethod
    def parse(line: str) -> "Measurement":
        group, rows, source, nanoseconds, total = line.split("\t")
        return Measurement(group, int(rows), source, float(nanoseconds), float(total))


@cache
def columns(rows: int) -> dict[str, Floats]:
    """The generator of `batch.rs`, whose state after n steps is 1 + m + ... + m^n."""
    powers = np.cumprod(np.full(2 * rows, 6_364_136_223_846_793_005, dtype=np.uint64))
    states = np.cumsum(powers) + np.uint64(1)
    values = 0.1 + 9.9 * (states >> np.uint64(11)).astype(np.float64) / 2.0**53
    return {"a": values[:rows], "b": values[rows:]}


def best_time(run: Callable[[], Floats], ours: Measurement) -> float:
    """Nanoseconds a row, once the results are seen to add up to ours."""
    if not math.isclose(float(run().sum()), ours.total, rel_tol=1e-6):
        sys.exit(f"the results differ for {ours.source}")
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.05:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times) * 1e9 / ours.rows


def ratios(ours: Measurement) -> tuple[float, float]:
    """NumPy's time and numexpr's, each over ours."""
    source = ours.source
    for spelling, replacement in SPELLINGS.items():
        source = source.replace(spelling, replacement)
    data = columns(ours.rows)
    names = {name: getattr(np, name) for name in FUNCTIONS} | data
    code = compile(source, "<formula>", "eval")
    out = np.empty(ours.rows)
    return (
        best_time(lambda: eval(code, names), ours) / ours.nanoseconds,
        best_time(lambda: numexpr.evaluate(source, data, out=out), ours) / ours.nanoseconds,
    )


def main() -> None:
    # All of the input comes first, so that the two benchmarks never run at once.
    measurements = [Measurement.parse(line) for line in sys.stdin]
    numexpr.set_num_threads(1)
    # `where` computes both branches in every row.
    np.seterr(invalid="ignore")
    print(f"NumPy {np.__version__}, numexpr {numexpr.__version__}")
    for (group, rows), lines in groupby(measurements, lambda line: (line.group, line.rows)):
        print(f"\n{group}, {rows} rows\n\n| | `eval_batch`, ns | NumPy | numexpr |\n|---|---|---|---|")
        table = [(ours, *ratios(ours)) for ours in lines]
        for ours, by_numpy, by_numexpr in table:
            print(f"| `{ours.source}` | {ours.nanoseconds:.2f} | {by_numpy:.1f} | {by_numexpr:.1f} |")
        numpy_mean = geometric_mean(line[1] for line in table)
        numexpr_mean = geometric_mean(line[2] for line in table)
        print(f"| Geometric mean | | {numpy_mean:.1f} | {numexpr_mean:.1f} |")


if __name__ == "__main__":
    main()
