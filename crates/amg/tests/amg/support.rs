//! Networks of resistors, and solves with them.

use fastrand::Rng;
use zolotarev_amg::{Amg, AmgOptions};
use zolotarev_core::{
    Matrix as _, Operator, Pattern, Preconditioner, Scalar, Shape, SparseMatrix, Stencil, Stopping,
};
use zolotarev_krylov::{cg, fgmres};

pub(crate) type Matrix = SparseMatrix<f64>;

/// Conductances `(from, to, size)` between nodes, and from each node to earth.
#[derive(Clone)]
pub(crate) struct Network {
    pub(crate) edges: Vec<(usize, usize, f64)>,
    pub(crate) leaks: Vec<f64>,
}

impl Network {
    /// Cells with the conductivity `k(cell)`, which is zero in a solid, and no flux at the sides.
    pub(crate) fn cells([nx, ny, nz]: [usize; 3], k: impl Fn([usize; 3]) -> f64) -> Self {
        let mut edges = Vec::new();
        for index in 0..nx * ny * nz {
            let cell = [index % nx, index / nx % ny, index / nx / ny];
            for (axis, (extent, stride)) in
                [(nx, 1), (ny, nx), (nz, nx * ny)].into_iter().enumerate()
            {
                let mut next = cell;
                next[axis] += 1;
                if next[axis] < extent && k(cell) * k(next) > 0.0 {
                    edges.push((index, index + stride, 2.0 / (1.0 / k(cell) + 1.0 / k(next))));
                }
            }
        }
        Self { edges, leaks: vec![0.0; nx * ny * nz] }
    }

    /// Linear elements on a square of `n` by `n` jittered nodes, cut along random diagonals. Some
    /// angles are obtuse, so some conductances are negative.
    pub(crate) fn mesh(n: usize, rng: &mut Rng) -> Self {
        let mut jittered = |at: usize| at as f64 + 0.45 * (rng.f64() - 0.5);
        let points: Vec<_> = (0..n * n).map(|i| [jittered(i % n), jittered(i / n)]).collect();
        let mut edges = Vec::new();
        for corner in (0..n * (n - 1)).filter(|corner| corner % n < n - 1) {
            let mut square = [corner, corner + 1, corner + n + 1, corner + n];
            square.rotate_left(rng.usize(..2));
            let [a, b, c, d] = square;
            for [i, j, k] in [[a, b, c], [b, c, a], [c, a, b], [a, c, d], [c, d, a], [d, a, c]] {
                let [u, v] =
                    [i, j].map(|end| [0, 1].map(|axis| points[end][axis] - points[k][axis]));
                edges.push((i, j, 0.5 * (u[0] * v[0] + u[1] * v[1]) / (u[0] * v[1] - u[1] * v[0])));
            }
        }
        Self { edges, leaks: vec![0.0; n * n] }
    }

    /// With every `step`-th node earthed.
    pub(crate) fn earthed(mut self, step: usize) -> Self {
        self.leaks.iter_mut().step_by(step).for_each(|leak| *leak += 1.0);
        self
    }

    pub(crate) fn shuffled(mut self, rng: &mut Rng) -> Self {
        let mut new = Vec::from_iter(0..self.leaks.len());
        rng.shuffle(&mut new);
        self.edges.iter_mut().for_each(|edge| *edge = (new[edge.0], new[edge.1], edge.2));
        let old = self.leaks.clone();
        new.iter().zip(old).for_each(|(&node, leak)| self.leaks[node] = leak);
        self
    }

    pub(crate) fn matrix(&self) -> Matrix {
        let mut entries: Vec<_> =
            self.leaks.iter().enumerate().map(|(i, &leak)| (i, i, leak)).collect();
        for &(i, j, size) in &self.edges {
            entries.extend([(i, i, size), (j, j, size), (i, j, -size), (j, i, -size)]);
        }
        Matrix::from_triplets(self.leaks.len(), &entries).unwrap()
    }
}

/// A square of `n` by `n` cells of one material, earthed along one side.
pub(crate) fn plate(n: usize) -> Matrix {
    Network::cells([n, n, 1], |_| 1.0).earthed(n).matrix()
}

/// Blocks of conductivity `contrast` in a material of conductivity 1.
pub(crate) fn islands(contrast: f64) -> impl Fn([usize; 3]) -> f64 {
    move |cell| if cell.iter().all(|at| (at + 3) % 11 < 7) { contrast } else { 1.0 }
}

/// Flow round the centre of a square, up to a cell Péclet number of about `peclet`.
pub(crate) fn vortex(n: usize, peclet: f64, is_upwind: bool) -> Matrix {
    let coupling = |[i, j, _]: [usize; 3], [dx, dy, _]: [i8; 3]| {
        let [x, y] = [i, j].map(|at| 2.0 * (at as f64 + 0.5) / n as f64 - 1.0);
        let outflow =
            peclet * (f64::from(dx) * y * (1.0 - x * x) - f64::from(dy) * x * (1.0 - y * y));
        -1.0 + if is_upwind { outflow.min(0.0) } else { outflow / 2.0 }
    };
    let shape = Shape::new(&[n, n]).unwrap();
    let stencil = Stencil::from_fn(shape, Pattern::Star, |node, offset| match offset {
        [0, 0, 0] => {
            -Pattern::Star.offsets(shape)[1..].iter().map(|&to| coupling(node, to)).sum::<f64>()
        }
        _ => coupling(node, offset),
    });
    stencil.unwrap().to_sparse()
}

pub(crate) fn random(length: usize, seed: u64) -> Vec<f64> {
    let mut rng = Rng::with_seed(seed);
    (0..length).map(|_| rng.f64() - 0.5).collect()
}

pub(crate) fn amg<T: Scalar>(a: &SparseMatrix<T>) -> Amg<T> {
    Amg::new(a, &AmgOptions::default()).unwrap()
}

pub(crate) fn cycled<T: Scalar>(amg: &mut Amg<T>, r: &[T]) -> Vec<T> {
    let mut z = vec![T::from(f64::NAN); r.len()];
    amg.precondition(r, &mut z);
    z
}

pub(crate) fn product<T: Scalar>(a: &impl Operator<T>, x: &[T]) -> Vec<T> {
    let mut y = x.to_vec();
    a.apply(x, &mut y);
    y
}

pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// `|yᵀ M x - xᵀ M y| / √(xᵀ M x · yᵀ M y)` for the cycle `M` and two random vectors.
pub(crate) fn asymmetry(amg: &mut Amg<f64>, order: usize) -> f64 {
    let [x, y] = [1, 2].map(|seed| random(order, seed));
    let [mx, my] = [&x, &y].map(|r| cycled(amg, r));
    (dot(&y, &mx) - dot(&x, &my)).abs() / (dot(&x, &mx) * dot(&y, &my)).sqrt()
}

/// `‖x - exact‖ / ‖exact‖` in the maximum norm, or NaN.
pub(crate) fn distance<T: Scalar>(x: &[T], exact: &[T]) -> f64 {
    let errors = x.iter().zip(exact).map(|(&x, &exact)| (x - exact).abs());
    errors.max_by(f64::total_cmp).unwrap() / exact.iter().map(|x| x.abs()).fold(0.0, f64::max)
}

/// Solves to 1e-10 within `limit` iterations, by conjugate gradients if the matrix is symmetric.
#[track_caller]
pub(crate) fn solve<T: Scalar>(
    a: &SparseMatrix<T>,
    amg: &mut Amg<T>,
    b: &[T],
    limit: usize,
) -> Vec<T> {
    let is_symmetric =
        a.entries().all(|(i, j, value)| (a.get(j, i).conj() - value).abs() <= 1e-14 * value.abs());
    let stopping = Stopping::new(1e-10).unwrap().with_max_iterations(limit);
    let (u, outcome) =
        if is_symmetric { cg(a, amg, b, &stopping) } else { fgmres(a, amg, b, &stopping) }.unwrap();
    assert!(
        outcome.is_converged(),
        "{:e} after {}; {amg:?}",
        outcome.relative_residual,
        outcome.iterations
    );
    u
}

/// Checks that a solution that is smooth and rough at once is found within `limit` iterations.
#[track_caller]
pub(crate) fn recovers(a: &Matrix, amg: &mut Amg<f64>, limit: usize) {
    let exact: Vec<_> = random(a.order(), 1).iter().map(|noise| 1.0 + 0.1 * noise).collect();
    let error = distance(&solve(a, amg, &product(a, &exact), limit), &exact);
    assert!(error < 1e-5, "the error is {error:e}");
}
