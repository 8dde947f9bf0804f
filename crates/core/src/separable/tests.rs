use fastrand::Rng;

use super::*;
use crate::{Complex64, Stencil};

const TOLERANCE: f64 = 1e-14;

/// Box integration of `-u'' + drift u' + u` on cells of the given lengths, between Dirichlet walls
/// or around a ring.
fn axis_of<T: Scalar>(lengths: &[f64], drift: T, ring: bool) -> (Tridiagonal<T>, Vec<f64>) {
    let n = lengths.len() - usize::from(!ring);
    let around = |i: usize| [lengths[i], lengths[(i + 1) % lengths.len()]];
    let weight: Vec<f64> = (0..n).map(|i| around(i).iter().sum::<f64>() / 2.0).collect();
    let band = |side: usize, sign: f64| {
        let kept = |i: usize| f64::from(ring || i != side * (n - 1));
        (0..n).map(|i| (drift * sign - T::ONE * around(i)[side].recip()) * kept(i)).collect()
    };
    let diagonal = |i: usize| T::ONE * (weight[i] + around(i).iter().map(|h| 1.0 / h).sum::<f64>());
    let factor =
        Tridiagonal::from_bands(band(0, -0.5), (0..n).map(diagonal).collect(), band(1, 0.5));
    (factor.unwrap(), weight)
}

/// The definition, entry by entry.
fn kronecker_sum<T: Scalar>(axes: &[(Tridiagonal<T>, Vec<f64>)]) -> Stencil<T> {
    let shape = Separable::new(axes.to_vec()).unwrap().shape();
    let entry = |node: [usize; 3], offset: [i8; 3]| {
        let others = |a: usize| (0..axes.len()).filter(move |&b| b != a);
        let term = |a: usize| {
            let bands = [axes[a].0.lower(), axes[a].0.diagonal(), axes[a].0.upper()];
            let weight: f64 = others(a).map(|b| axes[b].1[node[b]]).product();
            bands[(offset[a] + 1) as usize][node[a]] * weight
        };
        (0..axes.len()).filter(|&a| others(a).all(|b| offset[b] == 0)).map(term).sum()
    };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
}

fn assert_recovered<T: Scalar>(stencil: &Stencil<T>) -> Separable<T> {
    let shape = stencil.shape();
    let found = Separable::detect(stencil, TOLERANCE).unwrap_or_else(|| panic!("missed {shape}"));
    assert_eq!(found.shape(), shape);
    let rebuilt = Stencil::from_rows(&found).unwrap();
    for index in 0..shape.size() {
        let pairs =
            || stencil.planes().zip(rebuilt.planes()).map(|(a, b)| (a.1[index], b.1[index]));
        let error: f64 = pairs().map(|(a, b)| (a - b).abs()).sum();
        assert!(error <= 3.0 * TOLERANCE * pairs().map(|(a, _)| a.abs()).sum::<f64>());
    }
    found
}

fn random_stencil<T: Scalar>(rng: &mut Rng, dimensions: usize, drift: T) -> Stencil<T> {
    let axis = |_| {
        let lengths: Vec<f64> = (0..rng.usize(3..20)).map(|_| 1e-4f64.powf(rng.f64())).collect();
        axis_of(&lengths, drift * rng.f64(), rng.bool())
    };
    kronecker_sum(&(0..dimensions).map(axis).collect::<Vec<_>>())
}

#[test]
fn wildly_uneven_grids_are_recovered() {
    let mut rng = Rng::with_seed(1);
    for case in 0..150 {
        assert_recovered(&random_stencil(&mut rng, 1 + case % 3, 30.0));
        assert_recovered(&random_stencil(&mut rng, 1 + case % 3, Complex64::new(3.0, 20.0)));
    }
}

#[test]
fn grids_packed_towards_every_wall_are_recovered() {
    for cells in [16, 17, 18] {
        let length = |i: usize| (12.0 * i as f64 / (cells - 1) as f64 - 6.0).cosh().powi(-2);
        let axis = axis_of(&(0..cells).map(length).collect::<Vec<_>>(), 0.0, false);
        assert_recovered(&kronecker_sum(&vec![axis; 3]));
    }
}

#[test]
fn thin_uniform_grids_are_recovered() {
    for case in 0..27 {
        let axes = [1, 3, 9].map(|digit| axis_of(&vec![0.1; 2 + case / digit % 3], 1.0, false));
        (1..=3).for_each(|dimensions| drop(assert_recovered(&kronecker_sum(&axes[..dimensions]))));
    }
}

#[test]
fn the_laplacian_keeps_its_usual_factors() {
    let second_difference = Tridiagonal::toeplitz(6, [-1.0, 2.0, -1.0]).unwrap();
    let found =
        assert_recovered(&kronecker_sum(&vec![(second_difference.clone(), vec![1.0; 6]); 3]));
    for axis in Axis::ALL {
        assert_eq!(found.conditioned(axis).unwrap(), second_difference);
    }
}

#[test]
fn one_changed_entry_is_noticed() {
    let mut rng = Rng::with_seed(2);
    for case in 0..100 {
        let stencil = random_stencil(&mut rng, 2 + case % 2, 1.0);
        let mut array = stencil.as_array().to_owned();
        let entries = array.as_slice_mut().unwrap();
        let changed = std::iter::repeat_with(|| rng.usize(..entries.len()))
            .find(|&index| entries[index] != 0.0)
            .unwrap();
        entries[changed] += 1e-3 * stencil.centre()[changed % stencil.order()];
        let stencil = Stencil::new(stencil.shape(), Pattern::Star, entries.to_vec()).unwrap();
        assert_eq!(Separable::detect(&stencil, TOLERANCE), None);
    }
}

#[test]
fn y_and_z_must_separate_too() {
    let laplacian = kronecker_sum(&vec![axis_of(&[1.0; 6], 0.0, false); 3]);
    let mut array = laplacian.as_array().to_owned();
    array.slice_mut(ndarray::s![0, 2, 3, ..]).mapv_inplace(|centre| centre + 1e-9);
    assert_eq!(Separable::detect(&Stencil::from_array(array).unwrap(), TOLERANCE), None);
}

#[test]
fn products_and_rows_agree_with_the_stencil() {
    let mut rng = Rng::with_seed(3);
    for case in 0..12 {
        let stencil = random_stencil(&mut rng, 1 + case % 3, 5.0);
        let separable = assert_recovered(&stencil);
        let x: Vec<f64> = (0..stencil.order()).map(|_| rng.f64()).collect();
        let [mut found, mut expected] = [x.clone(), x.clone()];
        separable.apply(&x, &mut found);
        stencil.apply(&x, &mut expected);
        for (row, centre) in stencil.centre().iter().enumerate() {
            let mut sum = 0.0;
            separable.for_each_in_row(row, &mut |column, value| sum += value * x[column]);
            assert!(
                (found[row] - expected[row]).abs() + (sum - expected[row]).abs() < 1e-13 * centre
            );
        }
    }
}

#[test]
fn the_splitting_has_the_conditioned_factors_as_its_lines() {
    let axes = [axis_of(&[1.0, 2.0, 0.5, 3.0], 0.3, false), axis_of(&[0.2, 0.7, 1.0], -0.1, true)];
    let (operator, stencil) = (Separable::new(axes.to_vec()).unwrap(), kronecker_sum(&axes));
    let offsets = [0.25, -0.25, 0.0];
    let splitting = operator.splitting(&stencil, offsets).unwrap();
    for (axis, offset) in [Axis::X, Axis::Y].into_iter().zip(offsets) {
        let expected = operator.conditioned(axis).unwrap().shifted(offset).unwrap().to_dense();
        let line = splitting.conditioned_line(&stencil, axis, 1, 0.5).unwrap().to_dense();
        assert!((line - expected).iter().all(|error: &f64| error.abs() < 1e-13));
    }
}
