use fastrand::Rng;
use zolotarev_core::region::{Orientation, Region};
use zolotarev_core::{
    Axis, Complex64, Matrix, Operator, Pattern, Scalar, Separable, Shape, Stencil, Tridiagonal,
};
use zolotarev_direct::sparse;
use zolotarev_spectral::jacobi::{self, ConvectionDiffusion, Direction};
use zolotarev_spectral::{Error, dense};

use crate::support::*;

fn model(n: usize, rx: f64, ry: f64, wy: f64) -> (ConvectionDiffusion, Separable<f64>) {
    let (along, across) = (Direction::new(n, 1.0, rx).unwrap(), Direction::new(n, wy, ry).unwrap());
    let y = convection(n, ry).scaled(&vec![wy; n], &vec![1.0; n]).unwrap();
    (ConvectionDiffusion::new(along, across, 0.0).unwrap(), grid(&[convection(n, rx), y]))
}

/// The dense eigenvalues of Jacobi's iteration by points, or by lines along an axis.
fn dense_jacobi<T: Scalar>(a: &Stencil<T>, lines: Option<Axis>) -> Vec<Complex64> {
    let block = |index| {
        let mut node = a.shape().node(index);
        lines.into_iter().for_each(|axis| node[axis.index()] = 0);
        node
    };
    let m = a.to_sparse().map(|i, j, value| if block(i) == block(j) { value } else { T::ZERO });
    dense::iteration_eigenvalues(a, &mut sparse::lu(&m).unwrap()).unwrap().into_inner()
}

fn radius(points: &[Complex64]) -> f64 {
    points.iter().fold(0.0, |most, z| z.norm().max(most))
}

#[test]
fn the_closed_form_gives_the_dense_eigenvalues_in_all_four_cases() {
    for (rx, ry) in [(0.3, 0.5), (0.3, 2.0), (3.0, 0.5), (3.0, 2.0)] {
        let (model, operator) = model(6, rx, ry, 1.5);
        let values: Vec<_> = model.eigenvalues().collect();
        assert_same_points(&values, &dense_jacobi(&stencil(&operator), Some(Axis::X)), 1e-11);
        let region = model.region().unwrap().into_inner();
        assert_holds(region.clone(), &values, 1e-15);
        let found = jacobi::separable_lines(&operator, Axis::X).unwrap().into_inner();
        assert_eq!(std::mem::discriminant(&found), std::mem::discriminant(&region));
        assert_eq!(matches!(region, Region::BowTie(_)), rx > 1.0);
        for found in [found, jacobi::lines(&stencil(&operator), Axis::X).unwrap().into_inner()] {
            assert_same_points(
                &found.bounding_box().corners(),
                &region.bounding_box().corners(),
                1e-9,
            );
        }
    }
}

#[test]
fn bow_ties_have_their_reference_radii() {
    use Orientation::{Imaginary, Real};
    for (n, rx, ry, wy, orientation, c) in [
        (31, 20.0, 0.1, 9.0, Real, 0.44559),
        (31, 20.0, 0.5, 9.0, Real, 0.38783),
        (63, 20.0, 0.5, 9.0, Real, 0.38924),
        (31, 1.2, 0.9, 1.0, Real, 0.10845),
        (31, 3.0, 3.0, 1.0, Imaginary, 0.70370),
        (31, 3.0, 5.0, 1.0, Imaginary, 1.21885),
    ] {
        let (model, operator) = model(n, rx, ry, wy);
        for region in [model.region(), jacobi::separable_lines(&operator, Axis::X)] {
            let Region::BowTie(found) = region.unwrap().into_inner() else { panic!("no bow-tie") };
            assert!(found.orientation() == orientation && (found.radius() - c).abs() < 5e-6);
        }
    }
    let exact: Vec<_> = model(31, 1.2, 0.9, 1.0).0.eigenvalues().collect();
    assert!((radius(&exact) - 0.217).abs() < 5e-4);
}

fn random_enclosures_hold<T: Scalar>(rng: &mut Rng) {
    let sign = [1.0, -1.0][rng.usize(..2)];
    let axis = |_| {
        let mean = [[-2.0, 7.0, -2.0], [-2.0, 7.0, 2.0], [-1.0, 7.0, 0.0]][rng.usize(..3)];
        let line = random_line::<T>(rng.usize(1..6), mean.map(|band| sign * band), rng);
        let weight = (0..line.order()).map(|_| 0.7 + 0.6 * rng.f64()).collect();
        (line, weight)
    };
    let operator = Separable::new([0, 1].map(axis)).unwrap();
    let a = stencil(&operator);
    // One-way links make defective eigenvalues at 0, which rounding scatters.
    let outer =
        |lines| dense_jacobi(&a, lines).into_iter().filter(|z| z.norm() > 0.02).collect::<Vec<_>>();
    for axis in [Axis::X, Axis::Y] {
        assert_holds(
            jacobi::separable_lines(&operator, axis).unwrap().into_inner(),
            &outer(Some(axis)),
            1e-4,
        );
    }
    assert_holds(jacobi::separable_points(&operator).unwrap().into_inner(), &outer(None), 1e-4);
    assert_holds(*jacobi::points_rectangle(&a, 1e-6).unwrap(), &outer(None), 1e-4);
}

#[test]
fn enclosures_of_random_separable_operators_hold() {
    for seed in 0..60 {
        random_enclosures_hold::<f64>(&mut Rng::with_seed(seed));
        random_enclosures_hold::<Complex64>(&mut Rng::with_seed(seed));
    }
}

#[test]
fn the_model_problem_has_the_cosine_as_its_point_jacobi_radius() {
    let laplacian = grid(&[convection(20, 0.0), convection(20, 0.0), convection(20, 0.0)]);
    let cosine = (std::f64::consts::PI / 21.0).cos();
    let Region::Interval(proven) = *jacobi::separable_points(&laplacian).unwrap() else { panic!() };
    assert_just_below(proven.lower(), -cosine, 2e-10);
    let Region::Interval(estimated) = *jacobi::points(&laplacian).unwrap() else { panic!() };
    assert!((estimated.upper() - cosine).abs() + (estimated.lower() + cosine).abs() < 1e-7);
}

/// Rough diffusion on a 7 x 6 grid, with the grid Reynolds numbers `flow(node)`.
fn rough(flow: impl Fn([usize; 3]) -> [f64; 2]) -> Stencil<f64> {
    let link = |[i, j, _]: [usize; 3], [dx, dy, _]: [i8; 3]| {
        2.0 + ((2 * i) as f64 + f64::from(dx)).sin() * ((2 * j) as f64 + f64::from(dy)).cos()
    };
    let shape = Shape::new(&[7, 6]).unwrap();
    let entry = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => Pattern::Star.offsets(shape)[1..].iter().map(|&to| link(node, to)).sum(),
        [dx, dy, _] => {
            link(node, offset)
                * (flow(node)[0] * f64::from(dx) + flow(node)[1] * f64::from(dy) - 1.0)
        }
    };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
}

#[test]
fn variable_coefficients_get_close_estimates() {
    for flow in [[0.0, 0.0], [0.5, 0.3], [0.5, 2.0], [2.0, 0.3], [2.0, 2.0]] {
        let a = rough(|_| flow);
        for axis in [Axis::X, Axis::Y] {
            let (region, values) =
                (jacobi::lines(&a, axis).unwrap().into_inner(), dense_jacobi(&a, Some(axis)));
            let is_bow_tie = matches!(region, Region::BowTie(_));
            assert_eq!(is_bow_tie, flow[axis.index()] > 1.0);
            assert!(
                is_bow_tie || (region.bounding_box().magnitude() - radius(&values)).abs() < 1e-7
            );
            assert_holds(region, &values, 1e-7);
        }
    }
    let vortex = rough(|[i, j, _]| [j as f64 - 2.5, 3.0 - i as f64]);
    assert_holds(jacobi::points(&vortex).unwrap().into_inner(), &dense_jacobi(&vortex, None), 1e-7);
    let region = jacobi::lines(&vortex, Axis::X).unwrap().into_inner();
    assert_holds(region, &dense_jacobi(&vortex, Some(Axis::X)), 1e-7);
}

#[test]
fn unusable_diagonals_are_errors() {
    let hollow = Tridiagonal::toeplitz(3, [1.0, 0.0, 1.0]).unwrap();
    assert!(matches!(jacobi::points(&hollow), Err(Error::Diagonal { row: 0, .. })));
    let operator = grid(&[hollow.clone(), hollow]);
    assert_eq!(jacobi::separable_lines(&operator, Axis::X), Err(Error::IndefiniteBlocks));
    assert!(matches!(jacobi::separable_lines(&operator, Axis::Z), Err(Error::Axis { .. })));
}
