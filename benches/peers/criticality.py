"""The two-dimensional IAEA core against SciPy's sparse LU with ARPACK: criticality.py BINARY."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import scipy.io
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, eigs, splu

from product import TOL, Failed, best_of, require, run, timed

Sparse: TypeAlias = scipy.sparse.csc_matrix


def dominant(apply: Callable[[np.ndarray], np.ndarray], order: int, modes: int) -> float:
    """The largest eigenvalue. The second mode is antisymmetric, so a flat start would miss it."""
    start = np.ones(order) if modes == 1 else np.random.default_rng(0).random(order)
    operator = LinearOperator((order, order), apply, dtype=float)
    return eigs(operator, k=modes, v0=start, tol=TOL)[0].real.max()


def whole(loss: Sparse, fission: Sparse, modes: int) -> float:
    """One factorisation of both groups, with SciPy's defaults."""
    factors = splu(loss)
    return dominant(lambda flux: factors.solve(fission @ flux), loss.shape[0], modes)


def by_groups(loss: Sparse, fission: Sparse, modes: int) -> float:
    """A symmetric factorisation of each group, and iteration on the fast flux alone."""
    n = loss.shape[0] // 2
    fast, thermal = (
        splu(block, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        for block in (loss[:n, :n], loss[n:, n:])
    )
    slowing, births = -loss[n:, :n].diagonal(), fission[:n, n:].diagonal()
    return dominant(lambda flux: fast.solve(births * thermal.solve(slowing * flux)), n, modes)


def checked_time(peer: Callable[[], float], k: float) -> float:
    found = []
    seconds = timed(lambda: found.append(peer()))
    if abs(found[0] - k) > 10 * TOL:
        raise Failed(f"SciPy's k is {found[0]}, and ours is {k}")
    return seconds


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        core, flux_file, loss_file, fission_file = (Path(folder, name) for name in ("c.toml", "u.npy", "l.mtx", "f.mtx"))
        core.write_bytes(subprocess.check_output([binary, "example", "iaea-2d"]))
        outputs = "--out", flux_file, "--loss-matrix", loss_file, "--fission-matrix", fission_file
        run(binary, "criticality", core, "--tol", TOL, *outputs, repeats=1)
        ours = run(binary, "criticality", core, "--tol", TOL).seconds
        flux = np.load(flux_file).ravel()
        # SciPy is spared the rows outside the core.
        inside = np.flatnonzero(flux)
        loss, fission = (scipy.io.mmread(path).tocsr()[inside][:, inside].tocsc() for path in (loss_file, fission_file))

    lost, born = loss @ flux[inside], fission @ flux[inside]
    k = (born @ born) / (born @ lost)
    require(float(np.linalg.norm(lost - born / k) / np.linalg.norm(lost)), TOL)
    print(f"k = {k:.8f} with {inside.size} unknowns\n")
    print(f"| Solver | Eigenvalues | Seconds | Over ours |\n|---|--:|--:|--:|\n| Zolotarev | 2 | {ours:.3f} | 1 |")
    for name, peer in (("one LU", whole), ("an LU for each group", by_groups)):
        for modes in (1, 2):
            seconds = best_of(partial(checked_time, partial(peer, loss, fission, modes), k))
            print(f"| SciPy, {name} | {modes} | {seconds:.2f} | {seconds / ours:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
