"""Times Zolotarev beside the fastest known peer of each case, and prints a Markdown table.

A case whose peer is not installed is skipped. Every answer of ours is checked by a residual
computed here. Keep the machine idle: only the ratios of one run mean anything.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse

import applications
import equations
import peers
import problems
import product
from product import Run

Case = Callable[[str, Path], tuple[Run, float]]

# The fastest configuration found that reached the tolerance: model problems, applications, transforms.
GRID_PEERS = {
    "poisson": "hypre cg+pfmg",
    "stretched": "hypre cg+smg",
    "starke-0.5": "hypre pfmg-rb",
    "starke-1.4": "petsc bcgs+ilu2",
    "starke-4": "mkl pardiso",
    "elman": "hypre bicgstab+smg",
    "jumps": "mkl pardiso",
    "vortex": "petsc gmres+boomeramg",
    "porous": "hypre cg+pfmg",
    "poisson-3d": "hypre cg+pfmg-rb",
    "channel-3d": "petsc bcgs+ilu0",
    "swirl-3d": "hypre bicgstab+pfmg-rb",
    "bubbles": "petsc cg+boomeramg-aggressive",
    "bubbles-3d": "hypre cg+pfmg",
    "obstacles": "petsc cg+boomeramg-aggressive",
    "obstacles-indexed": "petsc cg+boomeramg",
    "rock": "petsc cg+boomeramg",
    "reservoir": "petsc cg+boomeramg-aggressive",
    "ocean": "hypre cg+pfmg",
    "turbulence": "petsc cg+boomeramg-aggressive",
    "composite": "petsc cg+boomeramg-aggressive",
    "rotated": "petsc cg+boomeramg",
    "triangles": "petsc cg+boomeramg",
    "tetrahedra": "petsc cg+boomeramg-aggressive",
    "eddy": "petsc bcgs+boomeramg",
    "poisson-transform": "ducc0 transform",
    "poisson-3d-transform": "ducc0 transform",
}


def on_grid(name: str, binary: str, work: Path) -> tuple[Run, float]:
    system = {**problems.SYSTEMS, **applications.SYSTEMS}[name.removesuffix("-transform")]()
    ours, _ = product.solve(binary, system, work)
    matrix = work / "stencil.npy"
    if isinstance(system, applications.Sparse):
        matrix = work / "a.npz"
        scipy.sparse.save_npz(matrix, system.matrix(), compressed=False)
    return ours, product.best_of(lambda: peers.seconds(GRID_PEERS[name], matrix, work / "rhs.npy", product.TOL))


CASES: dict[str, tuple[str, Case]] = {
    **{name: (peer, partial(on_grid, name)) for name, peer in GRID_PEERS.items()},
    "sylvester": ("scipy solve_sylvester", equations.sylvester),
    "rail": ("pymor adi", equations.rail),
    "transport": ("pymor adi", equations.transport),
}


def draw(ratios: dict[str, float], path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "zolotarev"})
    figure, axes = plt.subplots(figsize=(7, 1 + 0.26 * len(ratios)), layout="constrained")
    colours = ["#2a6f97" if ratio >= 1 else "#b5482a" for ratio in ratios.values()]
    bars = axes.barh(list(ratios), [ratio - 1 for ratio in ratios.values()], left=1, color=colours)
    axes.bar_label(bars, [f"{ratio:.1f}" for ratio in ratios.values()], padding=3)
    axes.set(xscale="log", xlim=(0.4, 2 * max(ratios.values())), xlabel="the peer's time over Zolotarev's")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=" ".join(CASES))
    parser.add_argument("--chart", type=Path, help="draw the ratios in this file")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {' '.join(unknown)}")

    ratios = {}
    print("| Case | Method | Zolotarev | Peer | Its time | Ratio |\n|---|---|--:|---|--:|--:|")
    for name in arguments.cases or CASES:
        peer, case = CASES[name]
        with tempfile.TemporaryDirectory() as work:
            try:
                ours, theirs = case(arguments.binary, Path(work))
            except peers.NotInstalled as reason:
                print(f"| {name} | | | {peer} | skipped: {reason} | |", flush=True)
                continue
        if np.isfinite(theirs):
            ratios[name] = theirs / ours.seconds
        rest = f"{theirs:.3f} s | {ratios[name]:.1f}" if name in ratios else "failed |"
        print(f"| {name} | {ours.method} | {ours.seconds:.3f} s | {peer} | {rest} |", flush=True)
    if arguments.chart and ratios:
        draw(ratios, arguments.chart)


if __name__ == "__main__":
    main()
