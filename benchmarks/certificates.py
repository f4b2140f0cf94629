"""How long the certificates of one step take to prove and to check, beside exact SCIP on the same claims.

Each model is measured in a process of its own, so that its peak memory is its own.
"""

import argparse
import resource
import subprocess
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from math import lcm
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from benchmarks.instances import models_in
from paretrail import Model, Session, certify, check_proof
from paretrail.engine.problem import model as engine
from paretrail.engine.proofs import vipr

_SENSES = {"L": "<=", "E": "=", "G": ">="}

_SETTINGS = "set exact enable TRUE set presolving maxrounds 0"
"""With presolving, SCIP's certificate would be of another problem."""


class Ours(NamedTuple):
    proving: float
    checking: float
    peak: int
    files: list[Path]


def ours(model: engine.Model, folder: Path, limit: float) -> Ours | str:
    """Certify and check the answer to `aim ideal`, or say why that failed."""
    with Session.create(Model(model), path := folder / "a.trail", method="tree") as session:
        session.aim()
    started = perf_counter()
    written = certify(path, folder, step=1, time_limit=limit)
    proven = perf_counter()
    if faults := [each.fault for each in written if not each] or [
        c.fault for w in written if not (c := check_proof(w.path))
    ]:
        return str(faults[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return Ours(proven - started, perf_counter() - proven, peak, [each.path for each in written])


def as_lp(claim: vipr.Proven) -> Iterator[str]:
    """State a certificate's rows as an LP file, in whole numbers so that nothing is rounded."""
    yield from ("Minimize", " 0 x0", "Subject To")
    lower, upper = dict[int, vipr.Number](), dict[int, vipr.Number]()
    for k, row in enumerate(claim.constraints):
        scale = lcm(*(Fraction(number).denominator for number in (row.limit, *row.terms.values())))
        if scale == 1 and list(row.terms.values()) == [1] and row.name == claim.variables[j := next(iter(row.terms))]:
            lower |= {} if row.sense == "L" else {j: row.limit}
            upper |= {} if row.sense == "G" else {j: row.limit}
        else:
            yield f" c{k}:"
            yield from (f" {int(a * scale):+} x{j}" for j, a in (row.terms or {0: 0}).items())
            yield f" {_SENSES[row.sense]} {int(row.limit * scale)}"
    bounds = (f" {lower.get(j, '-inf')} <= x{j} <= {upper.get(j, '+inf')}" for j in range(len(claim.variables)))
    yield from ("Bounds", *bounds, "Generals", *(f" x{j}" for j in sorted(claim.integers)), "End")


def scip(program: str, files: list[Path], limit: float) -> float | None:
    """Return the seconds that SCIP takes to write the same certificates, less its start-up. None is over the limit."""

    def run(script: str, seconds: float) -> tuple[float, str]:
        started = perf_counter()
        output = subprocess.check_output([program, "-c", f"{_SETTINGS} {script} quit"], timeout=seconds, text=True)
        return perf_counter() - started, output

    spent, idle = 0.0, min(run("", 60)[0] for _ in range(3))
    for file in files:
        (lp := file.with_suffix(".lp")).write_text("\n".join(as_lp(vipr.check(file.read_text("utf-8").splitlines()))))
        try:
            seconds, output = run(
                f"set certificate filename {file.with_suffix('.scip')} read {lp} optimize", limit - spent
            )
        except subprocess.TimeoutExpired:
            return None
        if "[infeasible]" not in output:
            raise SystemExit(f"SCIP does not find {file.name} infeasible:\n{output[-1000:]}")
        spent += max(seconds - idle, 0)
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="LP files or folders of them; by default, seeded models")
    parser.add_argument("--scip", help="the program, of version 10 or later and with the exact mode")
    parser.add_argument("--viprchk", help="VIPR's own checker, which must then accept each of our certificates")
    parser.add_argument("--seconds", type=float, default=10)
    given, ratios = parser.parse_args(), []
    print("| Model | Proving, s | Checking, s | Peak MB | SCIP, s | SCIP / proving |\n|---|--:|--:|--:|--:|--:|")
    for name, model in models_in(given.models, 0).items():
        with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
            if isinstance(found := process.submit(ours, model, Path(folder), given.seconds).result(), str):
                print(f"| {name} | {found} | | | | |", flush=True)
                continue
            for file in found.files if given.viprchk else ():
                subprocess.run([given.viprchk, file], check=True, capture_output=True)
            theirs = " | "
            if given.scip:
                seconds = scip(given.scip, found.files, given.seconds)
                ratios.append((seconds or given.seconds) / found.proving)
                over = "> " * (seconds is None)
                theirs = f"{over}{seconds or given.seconds:.2f} | {over}{ratios[-1]:.1f}"
        print(f"| {name} | {found.proving:.2f} | {found.checking:.2f} | {found.peak} | {theirs} |", flush=True)
    if ratios:
        print(
            f"\nGeometric mean {geometric_mean(ratios):.1f}; faster on {sum(r > 1 for r in ratios)} of {len(ratios)}."
        )


if __name__ == "__main__":
    main()
