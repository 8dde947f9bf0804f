//! Systems as applications write them, and a solve that goes through the normal form.

use fastrand::Rng;
use zolotarev_core::ndarray::Array2;
use zolotarev_core::{Axis, Matrix, Operator, Pattern, Scalar, Shape, SparseMatrix, Stencil};
use zolotarev_normal::internal::{
    Entries, Imbalance, NormalForm, NormalOptions, Rewritten, accurate_residual,
};

pub(crate) fn grid(extents: &[usize]) -> Shape {
    Shape::new(extents).unwrap()
}

pub(crate) fn on_rim(shape: Shape, i: usize) -> bool {
    let on_face = |a: &Axis| [0, shape.extent(*a) - 1].contains(&shape.node(i)[a.index()]);
    shape.axes().iter().any(on_face)
}

/// Finite volumes for `-div(k grad u) + v · grad u`, upwind. A cell with `k = 0` has an empty row.
/// The faces hold `u = 0` if `walls`, and otherwise let nothing through.
pub(crate) fn cells(
    shape: Shape,
    walls: bool,
    k: impl Fn(usize) -> f64,
    v: impl Fn([usize; 3]) -> [f64; 3],
) -> Stencil<f64> {
    let coupling = |node: [usize; 3], offset: [i8; 3]| {
        let own = k(shape.index(node));
        let other = shape.neighbour(node, offset).map(|other| k(shape.index(other)));
        let other = other.unwrap_or(if walls { own } else { 0.0 });
        let inflow: f64 = v(node).iter().zip(offset).map(|(v, step)| -v * f64::from(step)).sum();
        if own * other == 0.0 { 0.0 } else { -2.0 / (1.0 / own + 1.0 / other) - inflow.max(0.0) }
    };
    Stencil::from_fn(shape, Pattern::Star, |node, offset| match offset {
        [0, 0, 0] => {
            -Pattern::Star.offsets(shape)[1..].iter().map(|&o| coupling(node, o)).sum::<f64>()
        }
        _ => coupling(node, offset),
    })
    .unwrap()
}

pub(crate) fn diffusion(shape: Shape, walls: bool, k: impl Fn(usize) -> f64) -> Stencil<f64> {
    cells(shape, walls, k, |_| [0.0; 3])
}

/// A flow that circles in the plane of x and y.
pub(crate) fn vortex(shape: Shape, speed: f64) -> impl Fn([usize; 3]) -> [f64; 3] {
    let at =
        move |node: [usize; 3], a: usize| (node[a] as f64 + 0.5) / shape.extents()[a] as f64 - 0.5;
    move |node| [speed * at(node, 1), -speed * at(node, 0), 0.0]
}

/// The matrix with the rows for which `row` gives entries replaced.
pub(crate) fn with_rows(
    a: &dyn Matrix<f64>,
    mut row: impl FnMut(usize) -> Option<Vec<(usize, f64)>>,
) -> SparseMatrix<f64> {
    let mut triplets = Vec::new();
    for i in 0..a.order() {
        match row(i) {
            Some(entries) => triplets.extend(entries.into_iter().map(|(j, value)| (i, j, value))),
            None => a.for_each_in_row(i, &mut |j, value| triplets.push((i, j, value))),
        }
    }
    SparseMatrix::from_triplets(a.order(), &triplets).unwrap()
}

/// The matrix with unknown `i` numbered `numbers[i]`.
pub(crate) fn renumbered<T: Scalar>(a: &SparseMatrix<T>, numbers: &[usize]) -> SparseMatrix<T> {
    let triplets: Vec<_> =
        a.entries().map(|(i, j, value)| (numbers[i], numbers[j], value)).collect();
    SparseMatrix::from_triplets(a.order(), &triplets).unwrap()
}

pub(crate) fn shuffled(rng: &mut Rng, order: usize) -> Vec<usize> {
    let mut numbers: Vec<usize> = (0..order).collect();
    rng.shuffle(&mut numbers);
    numbers
}

pub(crate) fn noise(rng: &mut Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// Factors between `10^-decades` and `10^decades`.
pub(crate) fn factors(rng: &mut Rng, length: usize, decades: f64) -> Vec<f64> {
    noise(rng, length).iter().map(|x| 10f64.powf(decades * x)).collect()
}

pub(crate) fn product<T: Scalar>(a: &dyn Matrix<T>, u: &[T]) -> Vec<T> {
    let mut b = vec![T::ZERO; u.len()];
    a.apply(u, &mut b);
    b
}

pub(crate) fn distance<T: Scalar>(a: &[T], b: &[T]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

pub(crate) fn centred(u: &[f64]) -> Vec<f64> {
    let mean = u.iter().sum::<f64>() / u.len() as f64;
    u.iter().map(|u| u - mean).collect()
}

/// Gaussian elimination with partial pivoting.
pub(crate) fn eliminate<T: Scalar>(mut a: Array2<T>, b: &[T]) -> Vec<T> {
    let (n, mut x) = (b.len(), b.to_vec());
    let a = a.as_slice_mut().unwrap();
    for k in 0..n {
        let pivot =
            (k..n).max_by(|&i, &j| a[i * n + k].abs().total_cmp(&a[j * n + k].abs())).unwrap();
        (k..n).for_each(|j| a.swap(k * n + j, pivot * n + j));
        x.swap(k, pivot);
        for i in k + 1..n {
            let factor = a[i * n + k] * a[k * n + k].inverse();
            if factor != T::ZERO {
                for j in k..n {
                    let above = a[k * n + j];
                    a[i * n + j] -= factor * above;
                }
                x[i] = x[i] - factor * x[k];
            }
        }
    }
    for i in (0..n).rev() {
        let known: T = (i + 1..n).map(|j| a[i * n + j] * x[j]).sum();
        x[i] = (x[i] - known) * a[i * n + i].inverse();
    }
    x
}

pub(crate) struct Solved<T> {
    pub(crate) form: NormalForm<T>,
    pub(crate) normal: Option<Rewritten<T>>,
    pub(crate) u: Vec<T>,
    pub(crate) imbalances: Vec<Imbalance>,
    /// The rounds that it took to bring the equilibrated residual to 1e-11, up to 5.
    pub(crate) rounds: usize,
}

impl<T: Scalar> Solved<T> {
    pub(crate) fn stencil(&self) -> &Stencil<T> {
        match &self.normal {
            Some(Rewritten::Stencil(stencil)) => stencil,
            _ => panic!("the normal matrix is no new stencil"),
        }
    }
}

pub(crate) fn form_of<T: Scalar>(given: Entries<'_, T>) -> (NormalForm<T>, Option<Rewritten<T>>) {
    NormalForm::new(given, &NormalOptions::default()).unwrap()
}

pub(crate) fn solve<T: Scalar>(given: Entries<'_, T>, b: &[T]) -> Solved<T> {
    solve_with(given, b, &NormalOptions::default())
}

pub(crate) fn solve_with<T: Scalar>(
    given: Entries<'_, T>,
    b: &[T],
    options: &NormalOptions,
) -> Solved<T> {
    let (form, normal) = NormalForm::new(given, options).unwrap();
    solve_by(form, normal, given, b)
}

/// The solve that the crate's documentation describes.
pub(crate) fn solve_by<T: Scalar>(
    mut form: NormalForm<T>,
    normal: Option<Rewritten<T>>,
    given: Entries<'_, T>,
    b: &[T],
) -> Solved<T> {
    let entries = normal.as_ref().map_or(given, Rewritten::entries);
    if let Some((matrix, rhs)) = form.left_null_problem(entries) {
        form.set_left_null(&eliminate(matrix.entries().matrix().to_dense(), &rhs), 0.0);
    }
    let sparse = entries.matrix().to_sparse();
    assert_eq!(form.is_hermitian(), sparse.is_hermitian());
    let grounded = form.floating().grounded(&sparse).to_dense();
    let (mut u, mut r, mut rhs) = (vec![T::ZERO; b.len()], b.to_vec(), vec![T::ZERO; form.order()]);
    let (imbalances, mut rounds) = (form.reduce(given, b, &mut rhs), 0);
    while rounds < 5 && form.equilibrated_residual(given, b, &u, &r) > 1e-11 {
        let mut correction = vec![T::from(f64::NAN); b.len()];
        form.reduce(given, &r, &mut rhs);
        form.expand(given, &r, &eliminate(grounded.clone(), &rhs), &mut correction);
        u.iter_mut().zip(correction).for_each(|(u, correction)| *u += correction);
        accurate_residual(given, b, &u, &mut r);
        rounds += 1;
    }
    Solved { form, normal, u, imbalances, rounds }
}

/// Solves for a rough `u`, whose mean is zero, and checks that it comes back.
pub(crate) fn recover(given: Entries<'_, f64>) -> Solved<f64> {
    let expected = centred(&noise(&mut Rng::with_seed(1), given.matrix().order()));
    let solved = solve(given, &product(given.matrix(), &expected));
    let error = distance(&solved.u, &expected);
    assert!(error < 1e-8 && solved.imbalances.is_empty(), "{error:e} {:?}", solved.imbalances);
    solved
}
