"""Runs the `zolotarev` binary, and checks what it writes."""

import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
import scipy.io

import applications
import problems

TOL = 1e-8

System = problems.System | applications.Sparse


class Failed(Exception):
    """A solver gave no answer, or a wrong one."""


@dataclass
class Run:
    seconds: float
    method: str


def run(binary: str, *arguments: object, repeats: int = 5) -> Run:
    """The median of the reported time, which leaves out reading and writing files."""
    runs = []
    for _ in range(repeats):
        done = subprocess.run([binary, *map(str, arguments), "--json"], stdout=subprocess.PIPE, text=True, check=False)
        if done.returncode:
            raise Failed(f"exit status {done.returncode}")
        report = json.loads(done.stdout)
        runs.append(Run(report["setup_seconds"] + report["solve_seconds"], report["method"]))
    return Run(median(run.seconds for run in runs), runs[-1].method)


def save(system: System, work: Path) -> tuple[Path, Path]:
    """Writes the matrix and the right-hand side for Zolotarev."""
    np.save(work / "rhs.npy", system.rhs)
    if isinstance(system, problems.System):
        np.save(work / "stencil.npy", system.stencil)
        return work / "stencil.npy", work / "rhs.npy"
    scipy.io.mmwrite(work / "a.mtx", system.matrix(), symmetry="general")
    return work / "a.mtx", work / "rhs.npy"


def solve(binary: str, system: System, work: Path, threads: int = 2) -> tuple[Run, np.ndarray]:
    matrix, rhs = save(system, work)
    result = run(binary, "solve", matrix, "--rhs", rhs, "--tol", TOL, "--threads", threads, "--out", work / "u.npy")
    solution = np.load(work / "u.npy")
    require(system.residual(solution), TOL)
    return result, solution


def require(residual: float, tol: float) -> None:
    if not residual <= 1.05 * tol:
        raise Failed(f"residual {residual:.1e}")


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(measure: Callable[[], float]) -> float:
    """The least of three times, or one time if it is long."""
    first = measure()
    return first if first > 3 else min(first, measure(), measure())
