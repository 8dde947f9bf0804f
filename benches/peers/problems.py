"""The stencil systems of the comparison, assembled independently of Zolotarev.

Arrays are indexed [y, x] or [z, y, x]. A stencil's planes are centre, x-, x+, y-, y+, z-, z+.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.ndimage
import scipy.sparse

Field = Callable[..., np.ndarray | float]


@dataclass
class System:
    stencil: np.ndarray
    rhs: np.ndarray

    def matrix(self) -> scipy.sparse.csr_matrix:
        size = self.rhs.size
        diagonals, offsets, stride = [self.stencil[0].ravel()], [0], 1
        for axis, length in enumerate(reversed(self.rhs.shape)):
            if length > 1:
                diagonals += [self.stencil[1 + 2 * axis].ravel()[stride:],
                              self.stencil[2 + 2 * axis].ravel()[: size - stride]]
                offsets += [-stride, stride]
            stride *= length
        return scipy.sparse.diags(diagonals, offsets, format="csr")

    def residual(self, u: np.ndarray) -> float:
        r = self.rhs.ravel() - self.matrix() @ u.ravel()
        return float(np.linalg.norm(r) / np.linalg.norm(self.rhs))


def uniform(n: int) -> np.ndarray:
    return np.linspace(0, 1, n + 2)


def clustered(n: int, strength: float = 3.0) -> np.ndarray:
    """Nodes packed towards both walls."""
    return (1 + np.tanh(strength * (2 * uniform(n) - 1)) / np.tanh(strength)) / 2


def assemble(nodes: Sequence[np.ndarray], diffusion: Sequence[Field],
             velocity: Sequence[Field] | None = None, reaction: Field | None = None,
             upwind: bool = False, seed: int = 0) -> System:
    """Box integration of -div(D grad u) + v.grad u + c u with u = 0 on the boundary.

    The right-hand side is a smooth source plus noise, so that every mode is present.
    """
    dim = len(nodes)

    def along(values: np.ndarray, axis: int) -> np.ndarray:
        return values.reshape([-1 if dim - 1 - a == axis else 1 for a in range(dim)])

    at = [along(x[1:-1], a) for a, x in enumerate(nodes)]
    before = [along(np.diff(x)[:-1], a) for a, x in enumerate(nodes)]
    after = [along(np.diff(x)[1:], a) for a, x in enumerate(nodes)]
    volume = np.prod(np.broadcast_arrays(*[(b + a) / 2 for b, a in zip(before, after)]), axis=0)
    stencil = np.zeros((2 * dim + 1, *volume.shape))
    for a in range(dim):
        area = 2 * volume / (before[a] + after[a])
        for side, step in ((1, -before[a]), (2, after[a])):
            face = [x + step / 2 if b == a else x for b, x in enumerate(at)]
            coupling = -area * diffusion[a](*face) / abs(step)
            if velocity:
                outward = velocity[a](*at) * np.sign(step)
                coupling = coupling + (volume * np.minimum(outward, 0) / abs(step) if upwind
                                       else area * outward / 2)
            stencil[0] -= coupling
            stencil[2 * a + side] = coupling
            np.moveaxis(stencil[2 * a + side], dim - 1 - a, 0)[0 if side == 1 else -1] = 0
    if reaction:
        stencil[0] += volume * reaction(*at)
    noise = np.random.default_rng(seed).standard_normal(volume.shape)
    return System(stencil, volume * (1 + at[0] * at[1] + noise))


def constant(value: float) -> Field:
    return lambda *_: value


def poisson(n: int = 1023, dim: int = 2) -> System:
    return assemble([uniform(n)] * dim, [constant(1)] * dim)


def stretched(n: int = 1000) -> System:
    """Separable, with cell aspect ratios up to 100."""
    return assemble([clustered(n)] * 2, [constant(1)] * 2)


def starke(reynolds: float, n: int = 1000) -> System:
    """Separable convection-diffusion, central differences, at a largest grid Reynolds number."""
    delta = 2 * reynolds * (n + 1)
    return assemble([uniform(n)] * 2, [constant(1)] * 2,
                    [lambda x, y: delta * (1 + x) / 2, lambda x, y: delta * (1 + y) / 2])


def elman(n: int = 1000) -> System:
    """Smooth and not separable: Ma and Saad's problem 2 in non-conservative form."""
    return assemble([uniform(n)] * 2, [lambda x, y: np.exp(-x * y), lambda x, y: np.exp(x * y)],
                    [lambda x, y: 2 * (x + y), lambda x, y: 100 * (x + y)],
                    lambda x, y: 51 + 1 / (1 + x * y))


def jumps(n: int = 1000) -> System:
    """Ma and Saad's problem 3: anisotropy that jumps by 1e4 between quadrants."""
    return assemble([uniform(n)] * 2, [lambda x, y: np.where(x < 0.5, 100, 0.01),
                                       lambda x, y: np.where(y < 0.5, 100, 0.01)],
                    [lambda x, y: 2 * (x + y), lambda x, y: 100 * (x + y)],
                    lambda x, y: 51 + 1 / (1 + x * y))


def vortex(n: int = 1000, epsilon: float = 1e-4, upwind: bool = True) -> System:
    """Recirculating flow in a cavity."""
    return assemble([uniform(n)] * 2, [constant(epsilon)] * 2,
                    [lambda x, y: 2 * (2 * y - 1) * (1 - (2 * x - 1) ** 2),
                     lambda x, y: -2 * (2 * x - 1) * (1 - (2 * y - 1) ** 2)], upwind=upwind)


def porous(n: int = 1000, dim: int = 2, spread: float = 2.0, seed: int = 1) -> System:
    """Log-normal permeability with a correlation length of about four cells."""
    noise = np.random.default_rng(seed).standard_normal((2 * n + 3,) * dim)
    field = scipy.ndimage.gaussian_filter(noise, 8)
    field = np.exp(spread * field / field.std())

    def permeability(*point: np.ndarray) -> np.ndarray:
        return field[tuple(np.rint(x * (2 * n + 2)).astype(int) for x in reversed(point))]

    return assemble([uniform(n)] * dim, [permeability] * dim)


def channel_3d(n: int = 100) -> System:
    """Separable three-dimensional transport on a wall-clustered grid."""
    return assemble([uniform(n), clustered(n, 2), clustered(n, 2)], [constant(0.01)] * 3,
                    [constant(1), constant(0), constant(0)])


def swirl_3d(n: int = 100) -> System:
    """Three-dimensional and not separable."""
    return assemble([uniform(n)] * 3, [lambda x, y, z: 0.005 * np.exp(x * y - z)] * 3,
                    [lambda x, y, z: 0.5 - y, lambda x, y, z: x - 0.5,
                     lambda x, y, z: 0.2 * np.sin(np.pi * x)], upwind=True)


SYSTEMS: dict[str, Callable[[], System]] = {
    "poisson": poisson,
    "stretched": stretched,
    "starke-0.5": lambda: starke(0.5),
    "starke-1.4": lambda: starke(1.4),
    "starke-4": lambda: starke(4),
    "elman": elman,
    "jumps": jumps,
    "vortex": vortex,
    "porous": porous,
    "poisson-3d": lambda: poisson(127, 3),
    "channel-3d": channel_3d,
    "swirl-3d": swirl_3d,
}


def load(matrix_path: str, rhs_path: str) -> tuple[scipy.sparse.csr_matrix, np.ndarray]:
    """A matrix that was saved as a stencil or by SciPy, and its right-hand side as a vector."""
    rhs = np.load(rhs_path)
    is_stencil = matrix_path.endswith(".npy")
    matrix = System(np.load(matrix_path), rhs).matrix() if is_stencil else scipy.sparse.load_npz(matrix_path)
    return scipy.sparse.csr_matrix(matrix), rhs.ravel()
