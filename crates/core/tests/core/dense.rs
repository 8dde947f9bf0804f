//! Random data, and the dense arithmetic that every kind of matrix is checked against.

use fastrand::Rng;
use ndarray::{Array2, ArrayView1};
use zolotarev_core::{Adjoint, Axis, Matrix, Scalar, Shape};

/// Small integers, whose sums and products are exact in any order.
pub(crate) fn integers<T: Scalar>(rng: &mut Rng, length: usize) -> Vec<T> {
    let mut values = vec![T::ZERO; length];
    bytemuck::cast_slice_mut(&mut values).fill_with(|| f64::from(rng.i8(-9..=9)));
    values
}

/// Grids of awkward sizes, with every choice of periodic axes.
pub(crate) fn awkward_shapes() -> impl Iterator<Item = Shape> {
    #[rustfmt::skip]
    const EXTENTS: [&[usize]; 14] = [
        &[1], &[2], &[37],
        &[1, 1], &[1, 50], &[50, 1], &[2, 3], &[3, 2], &[19, 5],
        &[1, 1, 1], &[2, 2, 2], &[3, 1, 4], &[1, 4, 2], &[11, 3, 4],
    ];
    EXTENTS.into_iter().flat_map(|extents| {
        (0..1 << extents.len()).map(|rings| {
            let periodic = Axis::ALL.into_iter().filter(|axis| rings >> axis.index() & 1 == 1);
            periodic.fold(Shape::new(extents).unwrap(), Shape::with_periodic)
        })
    })
}

pub(crate) fn adjoint<T: Scalar>(matrix: &Array2<T>) -> Array2<T> {
    matrix.t().mapv(T::conj)
}

/// Checks every view of `matrix` that the traits offer against `expected`.
pub(crate) fn assert_acts_as<T: Scalar>(
    matrix: &(impl Matrix<T> + Adjoint<T>),
    expected: &Array2<T>,
) {
    let (order, rng) = (expected.nrows(), &mut Rng::with_seed(0));
    assert_eq!(matrix.order(), order);
    assert_eq!(matrix.to_dense(), expected);
    assert_eq!(matrix.to_sparse().to_dense(), expected);
    assert_eq!(matrix.main_diagonal(), expected.diag().to_vec());

    let (x, b) = (integers::<T>(rng, order), integers::<T>(rng, order));
    let product = expected.dot(&ArrayView1::from(&x));
    let written = |write: &dyn Fn(&mut [T])| {
        let mut y = vec![T::from(f64::NAN); order];
        write(&mut y);
        y
    };
    assert_eq!(written(&|y| matrix.apply(&x, y)), product.to_vec());
    assert_eq!(
        written(&|r| matrix.residual(&b, &x, r)),
        (&ArrayView1::from(&b) - &product).to_vec()
    );
    assert_eq!(
        written(&|y| matrix.apply_adjoint(&x, y)),
        adjoint(expected).dot(&ArrayView1::from(&x)).to_vec()
    );
}
