"""The Sylvester and Lyapunov cases. Each returns our run and the peer's time."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse

import problems
from peers import NotInstalled
from product import Run, best_of, require, run, timed

TOL = 1e-10
Sparse: TypeAlias = scipy.sparse.csc_matrix


def sylvester(binary: str, work: Path, n: int = 1000) -> tuple[Run, float]:
    a = scipy.sparse.diags([-1.01, 2, -0.99], [-1, 0, 1], shape=(n, n))
    b = scipy.sparse.diags([-0.5, -1, 3, -1, -0.5], range(-2, 3), shape=(n, n))
    c = np.random.default_rng(0).standard_normal((n, n))
    scipy.io.mmwrite(work / "a.mtx", a)
    scipy.io.mmwrite(work / "b.mtx", b)
    np.save(work / "c.npy", c)
    ours = run(binary, "sylvester", work / "a.mtx", work / "b.mtx", work / "c.npy", "--tol", TOL, "--out", work / "x.npy")
    x = np.load(work / "x.npy")
    require(float(np.linalg.norm(a @ x + x @ b - c) / np.linalg.norm(c)), TOL)
    return ours, best_of(lambda: timed(lambda: scipy.linalg.solve_sylvester(a.toarray(), b.toarray(), c)))


def rail(binary: str, work: Path) -> tuple[Run, float]:
    """The steel profile of the Oberwolfach collection, of order 5177."""
    folder = Path(os.environ.get("ZOLOTAREV_DATA", "")) / "lyap" / "rail5177"
    if not folder.is_dir():
        raise NotInstalled("needs A.mtx, E.mtx and B.mtx in $ZOLOTAREV_DATA/lyap/rail5177")
    a, e, b = (scipy.io.mmread(folder / f"{name}.mtx") for name in "AEB")
    return lyapunov(binary, work, a.tocsc(), e.tocsc(), b.toarray())


def transport(binary: str, work: Path, n: int = 200) -> tuple[Run, float]:
    flow: list[problems.Field] = [lambda x, y: 10 * x, lambda x, y: 100 * y]
    system = problems.assemble([problems.uniform(n)] * 2, [problems.constant(1)] * 2, flow)
    a, e = -((n + 1) ** 2) * system.matrix().tocsc(), scipy.sparse.identity(n * n, format="csc")
    return lyapunov(binary, work, a, e, np.random.default_rng(0).random((n * n, 2)))


def lyapunov(binary: str, work: Path, a: Sparse, e: Sparse, b: np.ndarray) -> tuple[Run, float]:
    if not find_spec("pymor"):
        raise NotInstalled("needs pyMOR")
    from pymor.core.logger import set_log_levels
    from pymor.operators.numpy import NumpyMatrixOperator
    from pymor.solvers.matrix_equations.adi import ADILyapunovSolver
    from pymor.solvers.matrix_equations.equations import LyapunovEquation

    for name, matrix in zip("aeb", (a, e, b)):
        scipy.io.mmwrite(work / f"{name}.mtx", matrix)
    ours = run(
        binary, "lyapunov", work / "a.mtx", work / "b.mtx", "--mass", work / "e.mtx", "--tol", TOL, "--out", work / "z.npy"
    )
    require(lyapunov_residual(a, e, b, np.load(work / "z.npy")), TOL)
    set_log_levels({"pymor": "ERROR"})
    operator = NumpyMatrixOperator(a)
    equation = LyapunovEquation(operator, NumpyMatrixOperator(e), operator.source.from_numpy(b))
    return ours, best_of(lambda: timed(lambda: equation.solve_lr(ADILyapunovSolver())))


def lyapunov_residual(a: Sparse, e: Sparse, b: np.ndarray, z: np.ndarray) -> float:
    """The 2-norm of A Z Z' E' + E Z Z' A' + B B' over that of B B'."""
    r = np.asarray(np.linalg.qr(np.hstack([a @ z, e @ z, b]), mode="r"))
    first, second, third = np.split(r, [z.shape[1], 2 * z.shape[1]], axis=1)
    cross = first @ second.T
    return float(np.linalg.norm(cross + cross.T + third @ third.T, 2) / np.linalg.norm(b, 2) ** 2)
