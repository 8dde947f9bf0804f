"""Files to and from NumPy, SciPy and VTK themselves. `ZOLOTAREV` names the binary."""

import contextlib
import gzip
import itertools
import os
import pty
import select
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkRectilinearGridReader
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

BINARY = Path(os.environ.get("ZOLOTAREV", "target/debug/zolotarev")).resolve()

PLATE = """
grid = { x = { from = 0, to = 2, cells = 6, cluster = 1.5 }, y = { from = 0, to = 1, cells = 4 } }
equation = { diffusion = 1, source = -2 }
boundary.default = { dirichlet = "x^2 + y/3" }
"""


def zolotarev(arguments):
    return subprocess.run([BINARY, *arguments.split()], check=True, stdout=subprocess.PIPE, text=True).stdout


def read_vtk(name):
    """The coordinates and the fields, from a reader with its default settings."""
    reader = vtkRectilinearGridReader() if name.endswith(".vtk") else vtkXMLRectilinearGridReader()
    reader.SetFileName(name)
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    fields = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}
    return [vtk_to_numpy(grid.GetXCoordinates()), vtk_to_numpy(grid.GetYCoordinates())], fields


class InFolder(unittest.TestCase):
    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        Path("plate.toml").write_text(PLATE)
        self.random = np.random.default_rng(1)


class TheyRead(InFolder):
    def test_a_solution_has_the_same_bits_in_every_format(self):
        for extension in ("npy", "csv", "tsv", "txt", "mtx", "vtk", "vtr"):
            zolotarev(f"solve plate.toml --tol 1e-13 --out u.{extension}")
        u = np.load("u.npy")
        for found in (
            np.loadtxt("u.csv", delimiter=","),
            np.loadtxt("u.tsv"),
            np.loadtxt("u.txt"),
            scipy.io.mmread("u.mtx"),
        ):
            np.testing.assert_array_equal(found, u)
        for name in ("u.vtk", "u.vtr"):
            (x, y), fields = read_vtk(name)
            np.testing.assert_array_equal(fields["u"], u.ravel())
            np.testing.assert_allclose(u, x**2 + y[:, None] / 3, atol=1e-11)

    def test_a_complex_solution_too(self):
        b = self.random.random(5) + 1j * self.random.random(5)
        np.save("A.npy", np.eye(5))
        np.save("b.npy", b)
        for extension in ("npy", "csv", "mtx", "vtk", "vtr"):
            zolotarev(f"solve A.npy --rhs b.npy --out u.{extension}")
        in_vtk = [read_vtk(name)[1]["u"] @ [1, 1j] for name in ("u.vtk", "u.vtr")]
        for found in (np.load("u.npy"), np.loadtxt("u.csv", complex), scipy.io.mmread("u.mtx").ravel(), *in_vtk):
            np.testing.assert_array_equal(found, b)

    def test_an_exported_matrix_is_the_stencil_and_gives_the_solution(self):
        zolotarev("export plate.toml --matrix A.mtx --stencil A.npy --rhs b.mtx")
        zolotarev("solve plate.toml --tol 1e-13 --out u.npy")
        a = scipy.io.mmread("A.mtx").toarray()
        np.testing.assert_array_equal(a.diagonal(), np.load("A.npy")[0].ravel())
        expected = np.linalg.solve(a, scipy.io.mmread("b.mtx")).ravel()
        np.testing.assert_allclose(np.load("u.npy")[1:-1, 1:-1].ravel(), expected, atol=1e-11)

    def test_vtk_has_the_flux_of_every_group(self):
        Path("core.toml").write_text(zolotarev("example iaea-2d"))
        for extension in ("npy", "vtk", "vtr"):
            zolotarev(f"criticality core.toml --mesh 20 --out flux.{extension}")
        for name in ("flux.vtk", "flux.vtr"):
            fields = read_vtk(name)[1]
            np.testing.assert_array_equal([fields["flux_1"], fields["flux_2"]], np.load("flux.npy").reshape(2, -1))


class TheyWrite(InFolder):
    def test_every_form_of_matrix_market(self):
        b = self.random.random(6)
        np.save("b.npy", b)
        re, im = self.random.integers(1, 9, (2, 6, 6))
        values = {"integer": re, "real": re / 7, "complex": re + 1j * im / 7, "pattern": np.eye(6, dtype=int)[::-1]}
        mirrors = {
            "general": lambda a: a,
            "symmetric": lambda a: np.tril(a) + np.tril(a, -1).T,
            "skew-symmetric": lambda a: a - a.T,
            "hermitian": lambda a: a + a.conj().T,
        }
        for field, symmetry, sparse in itertools.product(values, mirrors, (False, True)):
            is_in_the_format = {
                "pattern": sparse and symmetry in ("general", "symmetric"),
                "complex": True,
            }.get(field, symmetry != "hermitian")
            if is_in_the_format:
                with self.subTest(field=field, symmetry=symmetry, sparse=sparse):
                    a = mirrors[symmetry](values[field])
                    scipy.io.mmwrite("A.mtx", scipy.sparse.coo_array(a) if sparse else a, field=field, symmetry=symmetry)
                    Path("A.mtx.gz").write_bytes(gzip.compress(Path("A.mtx").read_bytes()))
                    for name in ("A.mtx", "A.mtx.gz"):
                        zolotarev(f"solve {name} --rhs b.npy --method direct --out u.npy")
                        np.testing.assert_allclose(a @ np.load("u.npy"), b, atol=1e-8)

    def test_every_numpy_type_byte_order_and_memory_order(self):
        identity = np.zeros((5, 2, 3))
        identity[0] = 1
        np.save("A.npy", identity)
        for code, ends, order in itertools.product("?bBhHiIlLefdgFDG", "<>", "CF"):
            with self.subTest(code=code, ends=ends, order=order):
                b = np.array([[1, 0, 2], [3, 5, 100]], np.dtype(code).newbyteorder(ends), order=order)
                np.save("b.npy", b)
                zolotarev("solve A.npy --rhs b.npy --method direct --out u.npy")
                np.testing.assert_array_equal(np.load("u.npy"), b)


class Terminal(InFolder):
    def test_long_work_shows_a_bar_on_a_terminal_only(self):
        # The input is a pipe, so the work lasts until it is filled.
        os.mkfifo("late.toml")
        screen, terminal = pty.openpty()
        command = [BINARY, "solve", "late.toml"]
        run = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env={"TERM": "xterm"}))
        self.addCleanup(run.kill)
        os.close(terminal)
        shown = b""
        while b"reading" not in shown:
            self.assertTrue(select.select([screen], [], [], 120)[0], "no bar appears")
            shown += os.read(screen, 1000)
        Path("late.toml").write_text(PLATE)
        self.assertIn(b"converged", run.stdout.read())
        os.close(screen)
        self.assertEqual(subprocess.run([BINARY, "solve", "plate.toml"], capture_output=True, check=True).stderr, b"")
