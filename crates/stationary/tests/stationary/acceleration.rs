//! Chebyshev's iteration against its polynomials, and the adaptive one against known spectra.

use fastrand::Rng;
use zolotarev_core::region::{Disc, Ellipse, Region};
use zolotarev_core::{Complex64, Identity, Operator, Scalar, SparseMatrix, Status};
use zolotarev_stationary::acceleration::{AdaptiveChebyshev, Recurrence, SemiIteration};
use zolotarev_stationary::relaxation::{Sor, SweepOrder};
use zolotarev_stationary::{Error, StepPreconditioner};

use crate::factors::{assert_near, convection, late_factor, solve};
use crate::relaxation::blocks;
use crate::support::{after, assert_close, random};

fn diagonal<T: Scalar>(entries: &[T]) -> SparseMatrix<T> {
    let triplets: Vec<_> = entries.iter().enumerate().map(|(i, &entry)| (i, i, entry)).collect();
    SparseMatrix::from_triplets(entries.len(), &triplets).unwrap()
}

/// The real normal matrix that multiplies each pair of unknowns, as a complex number, by a point.
fn rotations(points: &[Complex64]) -> SparseMatrix<f64> {
    let block = |(k, z): (usize, &Complex64)| {
        let (i, j) = (2 * k, 2 * k + 1);
        [(i, i, z.re), (i, j, -z.im), (j, i, z.im), (j, j, z.re)]
    };
    let triplets: Vec<_> = points.iter().enumerate().flat_map(block).collect();
    SparseMatrix::from_triplets(2 * points.len(), &triplets).unwrap()
}

fn boundary(ellipse: Ellipse, count: u32) -> Vec<Complex64> {
    let angles = (0..count).map(|k| std::f64::consts::TAU * f64::from(k) / f64::from(count));
    let (a, b) = (ellipse.real_semi_axis(), ellipse.imaginary_semi_axis());
    angles.map(|t| ellipse.centre() + Complex64::new(a * t.cos(), b * t.sin())).collect()
}

/// The convergence factor of an ellipse with a real centre.
fn factor([d, a, b]: [f64; 3]) -> f64 {
    (a + b) / (d + (d * d - a * a + b * b).sqrt())
}

/// Nearly the best ellipse around a polygon and its mirror image, from a table of shapes.
pub(crate) fn enclose(region: &Region) -> Option<Ellipse> {
    let Region::Polygon(hull) = region else { return None };
    let real = region.bounding_box().real();
    let shapes = (0..=20).flat_map(|place| (-24..=24).map(move |power| (place, power)));
    let candidates = shapes.map(|(place, power)| {
        let d = real.centre() + real.width() * f64::from(place - 5) / 10.0;
        let aspect = 1.4_f64.powi(power);
        let a = hull.vertices().iter().map(|z| (z.re - d).hypot(z.im / aspect)).fold(0.0, f64::max);
        [d, a, a * aspect]
    });
    let [d, a, b] =
        candidates.filter(|[d, a, _]| a < d).min_by(|&x, &y| factor(x).total_cmp(&factor(y)))?;
    Ellipse::new(d, a, b).ok()
}

#[test]
fn the_error_is_a_scaled_chebyshev_polynomial() {
    let complex = Complex64::new(-1.0, 3.0);
    for (d, a, b) in [
        (5.0.into(), 4.0, 0.0),
        (2.0.into(), 0.5, 3.0),
        ((-3.0).into(), 2.0, 1.0),
        (complex, 2.0, 1.0),
    ] {
        let ellipse = Ellipse::new(d, a, b).unwrap();
        let (points, focus) = (boundary(ellipse, 7), Complex64::from(a * a - b * b).sqrt());
        for steps in [1, 2, 3, 9] {
            let chebyshev = |z: Complex64| ((z / focus).acosh() * steps as f64).cosh();
            let expected: Vec<_> = points.iter().map(|z| chebyshev(d - z) / chebyshev(d)).collect();
            let mut step = SemiIteration::new(7, Identity, Recurrence::chebyshev(ellipse).unwrap());
            let error = after(
                steps,
                &diagonal(&points),
                &mut step,
                &[Complex64::ZERO; 7],
                &[Complex64::ONE; 7],
            );
            assert_close(&error, &expected, 1e-11);
            if d != complex {
                let mut step =
                    SemiIteration::new(14, Identity, Recurrence::chebyshev(ellipse).unwrap());
                let error =
                    after(steps, &rotations(&points), &mut step, &[0.0; 14], &[1.0, 0.0].repeat(7));
                let expected: Vec<f64> = expected.iter().flat_map(|z| [z.re, z.im]).collect();
                assert_close(&error, &expected, 1e-11);
            }
        }
    }
}

#[test]
fn both_recurrences_attain_the_factor_of_the_ellipse() {
    for (d, a, b, rho) in
        [(2.0, 1.22989724, 1.71774829, 0.6804424), (2.25979112, 1.77530141, 1.51632338, 0.76153386)]
    {
        let ellipse = Ellipse::new(d, a, b).unwrap();
        let matrix = rotations(&boundary(ellipse, 9));
        for recurrence in [Recurrence::two_step(ellipse), Recurrence::chebyshev(ellipse)] {
            let mut step = SemiIteration::new(18, Identity, recurrence.unwrap());
            assert_near(late_factor(&matrix, &mut step, 400), rho, 1e-7);
        }
    }
}

#[test]
fn an_ellipse_that_cannot_converge_is_refused() {
    let refused = |result| matches!(result, Err::<Recurrence<f64>, _>(Error::Ellipse { .. }));
    assert!(refused(Recurrence::chebyshev(Ellipse::new(1.0, 1.0, 0.0).unwrap())));
    assert!(refused(Recurrence::two_step(Disc::new(-1.0, 2.0).unwrap())));
    assert!(refused(Recurrence::two_step(Disc::new(Complex64::new(3.0, 1.0), 1.0).unwrap())));
    assert!(matches!(Recurrence::constant(1.0, f64::NAN), Err(Error::Parameter { .. })));
}

#[test]
fn adaptation_comes_near_the_best_ellipse() {
    for [d, a, b] in [[50.0, 49.8, 0.0], [3.0, 2.0, 9.0], [1.0, 0.9, 0.4], [1.0, 0.0, 10.0]] {
        let matrix = rotations(&boundary(Ellipse::new(d, a, b).unwrap(), 101));
        let solution = random(&mut Rng::with_seed(10), 202);
        let ideal = 1e-10_f64.ln() / factor([d, a, b]).ln();
        let mut step = AdaptiveChebyshev::new(&matrix, Identity, enclose);
        let [first, second] = [(); 2].map(|()| solve(&matrix, &mut step, &solution, 1e-10));
        assert!(first.is_converged() && (first.iterations as f64) < 2.0 * ideal);
        assert!(second.is_converged() && (second.iterations as f64) < 1.3 * ideal);
        let spectrum = Region::from(Ellipse::new(d, a, b).unwrap());
        assert!(step.hull().unwrap().vertices().iter().all(|&z| spectrum.contains(z, 1e-6)));
    }
}

#[test]
fn adaptation_recovers_from_growth_that_a_smooth_start_hides() {
    let matrix = diagonal(&[1.0, 1.5, 2.0, 300.0, 1000.0]);
    let mut step = AdaptiveChebyshev::new(&matrix, Identity, enclose);
    let outcome = solve(&matrix, &mut step, &[1.0, 1.0, 1.0, 1e-12, 1e-12], 1e-12);
    let history: Vec<f64> = outcome.history.iter().map(|check| check.relative_residual).collect();
    assert!(outcome.is_converged());
    assert!(history.windows(2).any(|pair| pair[0] > 1.0 && pair[1] < 0.01 * pair[0]));
}

#[test]
fn adaptation_serves_convection_and_reports_what_it_cannot_solve() {
    for peclet in [[0.0, 0.0], [0.5, 0.9], [3.0, 3.0], [1.2, 5.0], [20.0, 0.5]] {
        let a = convection(31, peclet, 1.0);
        let solution = random(&mut Rng::with_seed(11), a.order());
        let plain = solve(&a, &mut AdaptiveChebyshev::new(&a, Identity, enclose), &solution, 1e-9);
        assert!(plain.is_converged() && plain.iterations < 1500);
    }
    let a = convection(31, [0.0; 2], 1.0);
    let ssor = Sor::symmetric(blocks(&a, None), SweepOrder::Natural, 1.8).unwrap();
    let mut step = AdaptiveChebyshev::new(&a, StepPreconditioner::new(&a, ssor).unwrap(), enclose);
    let outcome = solve(&a, &mut step, &[1.0; 961], 1e-9);
    assert!(outcome.is_converged() && outcome.iterations < 50, "{}", outcome.iterations);
    assert_eq!(solve(&a, &mut step, &[0.3; 961], 1e-30).status, Status::Stagnated);

    let indefinite = diagonal(&[-1.0, 1.0, 2.0]);
    let mut step = AdaptiveChebyshev::new(&indefinite, Identity, enclose);
    assert_eq!(solve(&indefinite, &mut step, &[1.0; 3], 1e-9).status, Status::Diverged);
}
