use fastrand::Rng;
use zolotarev_core::{Complex64, Matrix, Operator, Preconditioner, Scalar, Separable, Tridiagonal};
use zolotarev_direct::{Diagonalization, Error, dense};

use self::End::*;
use crate::random;

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    WallAtNode,
    WallAtFace,
    InsulatedAtNode,
    InsulatedAtFace,
    Joined,
}

const WALLS: [End; 2] = [WallAtNode; 2];
const INSULATED: [End; 2] = [InsulatedAtFace; 2];
const RING: [End; 2] = [Joined; 2];

fn every_pair_of_ends() -> impl Iterator<Item = [End; 2]> {
    const OPEN: [End; 4] = [WallAtNode, WallAtFace, InsulatedAtNode, InsulatedAtFace];
    OPEN.into_iter().flat_map(|first| OPEN.map(|last| [first, last])).chain([RING])
}

/// Finite volumes for diffusion, with a drift towards the last node. The conductances and weights
/// are random within a share `roughness` of 1.
#[derive(Clone, Copy, Debug)]
struct Line {
    n: usize,
    ends: [End; 2],
    drift: f64,
    roughness: f64,
}

fn uniform(n: usize, ends: [End; 2]) -> Line {
    Line { n, ends, drift: 0.0, roughness: 0.0 }
}

fn rough(n: usize, ends: [End; 2], drift: f64) -> Line {
    Line { n, ends, drift, roughness: 0.5 }
}

impl Line {
    /// `gain · T + shift · W`, and `W`.
    fn factor<T: Scalar>(self, rng: &mut Rng, gain: T, shift: T) -> (Tridiagonal<T>, Vec<f64>) {
        let Self { n, ends, drift, roughness } = self;
        let mut near_one = |_| 1.0 + roughness * (2.0 * rng.f64() - 1.0);
        let mut links: Vec<f64> = (0..=n).map(&mut near_one).collect();
        let mut weights: Vec<f64> = (0..n).map(&mut near_one).collect();
        for (end, (link, node)) in ends.into_iter().zip([(0, 0), (n, n - 1)]) {
            match end {
                WallAtNode => {}
                WallAtFace => links[link] *= 2.0,
                InsulatedAtNode => (links[link], weights[node]) = (0.0, weights[node] / 2.0),
                InsulatedAtFace => links[link] = 0.0,
                Joined => links[n] = links[0],
            }
        }
        let mut lower: Vec<T> = (0..n).map(|i| gain * (-links[i] * (1.0 + drift))).collect();
        let mut upper: Vec<T> = (0..n).map(|i| gain * (-links[i + 1] * (1.0 - drift))).collect();
        let diagonal = (0..n).map(|i| shift * weights[i] - lower[i] - upper[i]).collect();
        if ends != RING {
            (lower[0], upper[n - 1]) = (T::ZERO, T::ZERO);
        }
        (Tridiagonal::from_bands(lower, diagonal, upper).unwrap(), weights)
    }
}

/// The operator with the reaction `shift` along each axis.
fn shifted<T: Scalar>(lines: &[Line], shift: T) -> Separable<T> {
    let mut rng = Rng::with_seed(1);
    Separable::new(lines.iter().map(|line| line.factor(&mut rng, T::ONE, shift))).unwrap()
}

fn operator<T: Scalar>(lines: &[Line]) -> Separable<T> {
    shifted(lines, T::ZERO)
}

/// A solution and its right-hand side.
fn manufactured<T: Scalar>(a: &Separable<T>) -> [Vec<T>; 2] {
    let mut rng = Rng::with_seed(2);
    let x: Vec<T> = (0..a.order()).map(|_| random::<T>(&mut rng) + T::ONE).collect();
    let mut b = x.clone();
    a.apply(&x, &mut b);
    [x, b]
}

/// The solution, which must be the same in place and out of place.
fn solved<T: Scalar>(inverse: &mut Diagonalization<T>, b: &[T]) -> Vec<T> {
    let (mut x, mut z) = (b.to_vec(), vec![T::from(f64::NAN); b.len()]);
    inverse.solve(&mut x).unwrap();
    inverse.precondition(b, &mut z);
    assert!(x == z);
    x
}

fn largest_difference<T: Scalar>(x: &[T], y: &[T], offset: T) -> f64 {
    x.iter().zip(y).map(|(&x, &y)| (x - y - offset).abs()).fold(0.0, f64::max)
}

fn error_of_a_solve<T: Scalar>(a: &Separable<T>) -> f64 {
    let [x, b] = manufactured(a);
    largest_difference(&solved(&mut Diagonalization::new(a).unwrap(), &b), &x, T::ZERO)
}

fn residual_of_a_solve<T: Scalar>(a: &Separable<T>) -> f64 {
    let [mut r, b] = manufactured(a);
    a.residual(&b, &solved(&mut Diagonalization::new(a).unwrap(), &b), &mut r);
    a.space().norm(&r) / a.space().norm(&b)
}

/// A line that cannot be transformed, so that the others must be. Its diagonal stays positive.
fn stream(n: usize) -> Line {
    rough(n, WALLS, 1.5)
}

#[test]
fn every_kind_of_end_matches_a_dense_solve() {
    fn check<T: Scalar>(a: &Separable<T>) -> f64 {
        let [b, _] = manufactured(a);
        let mut expected = b.clone();
        dense::lu(a.to_dense().view()).unwrap().solve(&mut expected).unwrap();
        assert!(Diagonalization::is_fast(a));
        largest_difference(&solved(&mut Diagonalization::new(a).unwrap(), &b), &expected, T::ZERO)
    }
    for ends in every_pair_of_ends() {
        for n in [33, 34] {
            let (line, shift) = (uniform(n, ends), Complex64::new(0.1, 0.3));
            assert!(check(&operator::<f64>(&[line, stream(5)])) < 1e-13, "{line:?}");
            assert!(check(&shifted(&[stream(2), line], shift)) < 1e-13, "{line:?}");
        }
    }
}

#[test]
fn every_length_is_transformed() {
    // Beyond the short ones: folds, repeated and large primes, and convolutions that are padded.
    for n in (1..70).chain([106, 127, 128, 129, 179, 257, 719, 1023, 47 * 53]) {
        for ends in every_pair_of_ends() {
            let a = operator::<f64>(&[stream(if n < 200 { 5 } else { 2 }), uniform(n, ends)]);
            assert!(Diagonalization::is_fast(&a), "{n} {ends:?}");
            assert!(error_of_a_solve(&a) < 1e-13, "{n} {ends:?}");
        }
    }
}

#[test]
fn solves_along_any_axis_between_any_others() {
    let mut rng = Rng::with_seed(3);
    let ends: Vec<_> = every_pair_of_ends().collect();
    for case in 0..90 {
        let mut line = |_| {
            let (n, ends) = (rng.usize(1..24), *rng.choice(&ends).unwrap());
            let drift = if ends == RING { 0.0 } else { [0.0, 0.1][rng.usize(..2)] };
            Line { n, ends, drift, roughness: [0.0, 0.0, 0.5][rng.usize(..3)] }
        };
        let mut lines: Vec<Line> = (0..3).map(&mut line).collect();
        (lines[case % 3].ends, lines[case % 3].drift) = ([WALLS, RING][case % 2], 1.5);
        assert!(error_of_a_solve(&shifted(&lines, 0.1)) < 1e-12, "{lines:?}");
        assert!(error_of_a_solve(&shifted(&lines, Complex64::new(0.1, 1.0))) < 1e-12, "{lines:?}");
    }
}

#[test]
fn solves_with_strong_convection_along_any_one_axis() {
    for strong in 0..3 {
        let mut lines = [rough(13, WALLS, 0.1), rough(9, INSULATED, 0.0), rough(11, WALLS, -0.2)];
        lines[strong].drift = 3.0;
        assert!(residual_of_a_solve(&operator::<f64>(&lines)) < 1e-13);
        assert!(residual_of_a_solve(&operator::<Complex64>(&lines)) < 1e-13);
    }
}

#[test]
fn solves_singular_periodic_and_flat_grids() {
    let cases: [&[_]; 4] = [
        &[rough(8, RING, 0.0), rough(7, INSULATED, 0.0), rough(9, RING, 0.0)],
        &[rough(12, RING, 0.0), rough(5, WALLS, 0.5)],
        &[rough(1, WALLS, 0.0), rough(4, WALLS, 0.0), rough(1, WALLS, 0.0)],
        &[rough(30, INSULATED, 0.0)],
    ];
    for lines in cases {
        assert!(residual_of_a_solve(&operator::<f64>(lines)) < 1e-13);
    }
}

#[test]
fn a_floating_solution_is_right_but_for_a_constant() {
    let cases: [&[_]; 5] = [
        &[uniform(64, RING), rough(48, INSULATED, 0.0), uniform(36, RING)],
        &[uniform(40, RING), uniform(41, RING), uniform(42, RING)],
        &[uniform(65, [InsulatedAtNode; 2]), rough(700, RING, 0.3)],
        &[uniform(90, INSULATED), uniform(70, [InsulatedAtNode, InsulatedAtFace])],
        &[uniform(1, INSULATED), uniform(50, RING), uniform(1, RING)],
    ];
    for lines in cases {
        let given = operator::<f64>(lines);
        let [x, b] = manufactured(&given);
        for a in [Separable::detect(&given, 1e-13), Some(given)].into_iter().flatten() {
            assert!(Diagonalization::is_fast(&a), "{lines:?}");
            let found = solved(&mut Diagonalization::new(&a).unwrap(), &b);
            let offset = found[0] - x[0];
            assert!(
                offset.abs() < 10.0 && largest_difference(&found, &x, offset) < 1e-11,
                "{lines:?}"
            );
        }
    }
}

#[test]
fn constant_convection_and_complex_coefficients_are_uniform() {
    let mut rng = Rng::with_seed(4);
    let (gain, shift) = (Complex64::new(1.0, 0.5), Complex64::new(0.2, -0.1));
    for drift in [-0.005, 0.0, 0.005] {
        let lines = [Line { drift, ..uniform(800, WALLS) }, stream(6)];
        let a = Separable::new(lines.map(|line| line.factor(&mut rng, gain, shift))).unwrap();
        assert!(Diagonalization::is_fast(&a) && error_of_a_solve(&a) < 1e-12);
    }
}

#[test]
fn rounding_scales_and_detection_leave_an_axis_uniform() {
    let mut rng = Rng::with_seed(5);
    for (ends, size) in every_pair_of_ends().zip([1e-150, 1.0, 1e150].into_iter().cycle()) {
        let lines = [Line { roughness: 1e-13, ..uniform(37, ends) }, stream(9), uniform(35, ends)];
        let axes = lines.map(|line| {
            let (factor, weights) = line.factor(&mut rng, size, 0.7 * size);
            let rows: Vec<f64> = (0..line.n).map(|_| 1e6f64.powf(rng.f64())).collect();
            let weights = weights.iter().zip(&rows).map(|(weight, row)| weight * row).collect();
            (factor.scaled(&rows, &vec![1.0; line.n]).unwrap(), weights)
        });
        let given = Separable::new(axes).unwrap();
        for a in [Separable::detect(&given, 1e-13).unwrap(), given] {
            assert!(Diagonalization::is_fast(&a), "{ends:?}");
            assert!(error_of_a_solve(&a) < 1e-11, "{ends:?}");
        }
    }
}

#[test]
fn a_slightly_rough_axis_is_not_taken_for_uniform() {
    let lines = |n| [Line { roughness: 1e-9, ..uniform(n, WALLS) }, stream(4)];
    let a = operator::<f64>(&lines(50));
    assert!(!Diagonalization::is_fast(&a) && error_of_a_solve(&a) < 1e-13);
    assert!(!Diagonalization::applies(&operator::<f64>(&lines(601))));
}

#[test]
fn an_update_is_as_good_as_a_new_inverse() {
    let first = [uniform(20, RING), rough(9, WALLS, 0.0), stream(7)];
    let mut inverse = Diagonalization::new(&operator::<f64>(&first)).unwrap();
    let mut rng = Rng::with_seed(1);
    let mut gains = [1e3, 1.0, 5.0].into_iter();
    let same_y = first.map(|line| line.factor(&mut rng, gains.next().unwrap(), 0.0));
    let operators = [
        Separable::new(same_y).unwrap(),
        shifted(&first, 2.0),
        operator(&[uniform(20, WALLS), stream(9), uniform(7, INSULATED)]),
        operator(&[uniform(21, WALLS), stream(9)]),
    ];
    for a in operators {
        inverse.update(&a).unwrap();
        assert_eq!(
            inverse.update(&operator(&[stream(3), stream(3)])),
            Err(Error::NotDiagonalizable)
        );
        let [_, b] = manufactured(&a);
        assert_eq!(solved(&mut inverse, &b), solved(&mut Diagonalization::new(&a).unwrap(), &b));
    }
}

#[test]
fn neither_an_update_nor_a_solve_allocates_a_grid() {
    let a = operator::<f64>(&[uniform(255, WALLS), rough(300, WALLS, 0.0)]);
    let ([mut x, _], pool) = (manufactured(&a), rayon::ThreadPoolBuilder::new().num_threads(1));
    let allocated = pool.build().unwrap().install(|| {
        allocation_counter::measure(|| {
            let mut inverse = Diagonalization::new(&a).unwrap();
            inverse.update(&a).unwrap();
            inverse.solve(&mut x).unwrap();
        })
    });
    assert!(allocated.bytes_max < size_of_val(&x[..]) as u64 / 2, "{allocated:?}");
}

#[test]
fn solutions_do_not_depend_on_the_thread_count() {
    let cases: [&[_]; 2] =
        [&[uniform(301, WALLS), stream(290)], &[uniform(45, RING), stream(50), uniform(47, WALLS)]];
    for a in cases.map(operator::<f64>) {
        let [x, b] = manufactured(&a);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solved(&mut Diagonalization::new(&a).unwrap(), &b))
        });
        assert!(one == three && largest_difference(&one, &x, 0.0) < 1e-12);
    }
}

#[test]
fn refuses_two_axes_far_from_normal() {
    let a = operator::<f64>(&[rough(40, WALLS, 0.9), rough(40, WALLS, 0.9), rough(5, WALLS, 0.0)]);
    assert!(!Diagonalization::applies(&a) && !Diagonalization::is_fast(&a));
    assert!(matches!(Diagonalization::new(&a), Err(Error::NotDiagonalizable)));
}

#[test]
fn a_bad_right_hand_side_is_an_error() {
    let mut inverse = Diagonalization::new(&operator(&[uniform(4, WALLS); 2])).unwrap();
    assert!(matches!(inverse.solve(&mut [1.0; 15]), Err(Error::Core(_))));
    assert!(matches!(inverse.solve(&mut [f64::NAN; 16]), Err(Error::Core(_))));
    assert_eq!(inverse.solve(&mut [f64::MAX; 16]), Err(Error::Overflow));
}
