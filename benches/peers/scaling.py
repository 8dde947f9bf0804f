"""How time and memory grow with the grid, and what a second thread gains: scaling.py BINARY [CASE ...]."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import applications
import problems
import product

# Nodes along a side, and those for ten times as many unknowns.
CASES: dict[str, tuple[Callable[[int], product.System], int, int]] = {
    "poisson": (problems.poisson, 1000, 3162),
    "elman": (problems.elman, 1000, 3162),
    "porous": (problems.porous, 1000, 3162),
    "swirl-3d": (problems.swirl_3d, 100, 215),
    "rock": (lambda side: applications.rock((side,) * 3), 100, 215),
    "obstacles": (lambda side: applications.obstacles((side, 4 * side)), 500, 1581),
    "triangles": (applications.triangles, 500, 1581),
}


def peak_bytes(binary: str, work: Path) -> int:
    """Of a solve of the system last saved. A child of this large process would inherit its peak."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    matrix = work / "a.mtx" if (work / "a.mtx").exists() else work / "stencil.npy"
    solve = [binary, "solve", str(matrix), "--rhs", str(work / "rhs.npy")]
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script, *solve]))


def main(binary: str, *names: str) -> None:
    print("| Case | Time, large over small | Memory | Doubles per unknown | Two threads over one | Same bits |")
    print("|---|--:|--:|--:|--:|---|")
    for name in names or CASES:
        build, side, longer = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            work, system = Path(folder), build(side)
            single, expected = product.solve(binary, system, work, threads=1)
            small, found = product.solve(binary, system, work)
            small_peak = peak_bytes(binary, work)
            large, _ = product.solve(binary, build(longer), work)
            large_peak = peak_bytes(binary, work)
        print(
            f"| {name} | {large.seconds / small.seconds:.1f} | {large_peak / small_peak:.1f} "
            f"| {small_peak / 8 / system.rhs.size:.0f} | {single.seconds / small.seconds:.2f} "
            f"| {'yes' if np.array_equal(found, expected) else 'no'} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
