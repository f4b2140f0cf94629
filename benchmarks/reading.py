"""How long a large model takes to read in each format, and in how much memory.

    python -m benchmarks.reading [NONZEROS]

Each file is read in a process of its own, at a quarter of the size and in full: time should grow four times.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from paretrail.engine.exact import ratio
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable
from paretrail.storage.formats import write

ROWS = 50
_READ = """
import sys, time
from paretrail.storage.formats import read
start = time.process_time()
read(sys.argv[1])
seconds = time.process_time() - start
try:
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024
except OSError:
    peak = "-"
print(seconds, peak)
"""


def knapsack(nonzeros: int) -> Model:
    """Dense, with prices in cents, so that few numbers repeat."""
    rng, size = random.Random(1), nonzeros // ROWS
    rows = [Linear.of({j: ratio(rng.randint(1, 10**6), 100) for j in range(size)}) for _ in range(ROWS)]
    return Model(
        tuple(Variable(f"x{j}", 0, 1) for j in range(size)),
        tuple(Objective(f"z{i}", "max", row) for i, row in enumerate(rows[:3])),
        tuple(Constraint(f"c{i}", row, upper=2500 * size) for i, row in enumerate(rows[3:])),
    )


def as_mof(model: Model) -> str:
    def terms(expression: Linear) -> list[dict[str, object]]:
        return [{"coefficient": float(value), "variable": f"x{j}"} for j, value in expression.terms.items()]

    goals = [
        {"output_index": i, "scalar_term": term}
        for i, objective in enumerate(model.objectives, 1)
        for term in terms(objective.expression)
    ]
    rows = [
        {
            "function": {"type": "ScalarAffineFunction", "terms": terms(row.expression), "constant": 0},
            "set": {"type": "LessThan", "upper": row.upper},
        }
        for row in model.constraints
    ]
    kinds = [{"function": {"type": "Variable", "name": name}, "set": {"type": "ZeroOne"}} for name in model.variable_at]
    function = {"type": "VectorAffineFunction", "terms": goals, "constants": [0] * len(model.objectives)}
    variables = [{"name": name} for name in model.variable_at]
    return json.dumps(
        {"variables": variables, "objective": {"sense": "max", "function": function}, "constraints": rows + kinds}
    )


def measure(model: Model, file: Path) -> tuple[float, str]:
    if file.suffix == ".json":
        file.write_text(as_mof(model), "utf-8")
    else:
        write(model, file)
    return timed_read(file)


def timed_read(file: Path) -> tuple[float, str]:
    """Return the CPU seconds, and the peak memory in MB."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", _READ, file], text=True).split()
    return float(seconds), peak


def main() -> None:
    nonzeros = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    quarter, full = knapsack(nonzeros // 4), knapsack(nonzeros)
    print(f"| Format | File, MB | {nonzeros:,} nonzeros, s | Peak memory, MB | Against a quarter as many |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("lp", "mps", "mof.json", "csv", "xlsx"):
            file = Path(folder, f"model.{suffix}")
            (small, _), (seconds, peak) = measure(quarter, file), measure(full, file)
            size = file.stat().st_size / 1e6
            print(f"| {suffix} | {size:.0f} | {seconds:.1f} | {peak} | {seconds / small:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
