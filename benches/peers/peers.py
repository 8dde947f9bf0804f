"""Runs a peer on a saved system: hypre and PETSc on two MPI ranks, the others on two threads."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
RANKS = 2
# The Python that has petsc4py, which a virtual environment often lacks.
PETSC_PYTHON = os.environ.get("PETSC_PYTHON", sys.executable)
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# The module that each of the other peers needs.
THREADED = {"mkl": "pypardiso", "ducc0": "ducc0"}


class NotInstalled(Exception):
    """A peer, or the data of a case, is not on this machine."""


def succeeds(*command: str) -> bool:
    return bool(shutil.which(command[0])) and not subprocess.run(command, capture_output=True, check=False).returncode


@cache
def hypre_driver() -> Path:
    driver = HERE.parents[1] / "target" / "hypre_struct"
    driver.parent.mkdir(exist_ok=True)
    source = str(HERE / "hypre_struct.c")
    if not succeeds("mpicc", "-O2", "-I/usr/include/hypre", source, "-o", str(driver), "-lHYPRE", "-lm"):
        raise NotInstalled("needs mpicc and hypre")
    return driver


def seconds(peer: str, matrix: Path, rhs: Path, tol: float, limit: int = 60) -> float:
    """Set-up plus solve time of `peer`, such as "hypre cg+pfmg"; infinite if it fails."""
    package, solver = peer.split()
    arguments = [str(matrix), str(rhs), solver, str(tol), str(limit)]
    ranks, environment = ["mpirun", "-np", str(RANKS)], ENVIRONMENT
    if package == "hypre":
        shape = [*reversed(np.load(rhs, mmap_mode="r").shape), 1][:3]
        command = [*ranks, str(hypre_driver()), *arguments, *map(str, shape)]
    elif package in THREADED:
        if not succeeds(sys.executable, "-c", f"import {THREADED[package]}"):
            raise NotInstalled(f"needs {THREADED[package]}")
        command = [sys.executable, "-B", str(HERE / "threaded.py"), *arguments]
        environment = {**os.environ, "MKL_NUM_THREADS": str(RANKS), "OMP_NUM_THREADS": str(RANKS)}
    elif shutil.which("mpirun") and succeeds(PETSC_PYTHON, "-c", "import petsc4py"):
        command = [*ranks, PETSC_PYTHON, "-B", str(HERE / "petsc_ksp.py"), *arguments]
    else:
        raise NotInstalled("needs mpirun and petsc4py; set PETSC_PYTHON to a Python that has it")
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        return float("inf")
    report = json.loads(done.stdout.splitlines()[-1])
    return float(report["seconds"]) if report["residual"] < 2 * tol else float("inf")
