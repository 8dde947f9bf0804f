//! The parameter theory against printed tables, high-precision values and direct search.

mod block_adi;
mod complex_shifts;
mod geometric;
mod real_shifts;
mod relaxation;
mod starke;
mod two_step;

use zolotarev_core::Complex64;
use zolotarev_core::region::{Interval, Points, Rectangle, Region};

fn interval(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).unwrap()
}

/// Asserts agreement to a relative tolerance.
#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    approx::assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = tolerance);
}

/// Asserts agreement to an absolute tolerance, for values printed to fixed places.
#[track_caller]
fn near(found: f64, expected: f64, tolerance: f64) {
    approx::assert_abs_diff_eq!(found, expected, epsilon = tolerance);
}

fn z(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

fn rectangle(lower: f64, upper: f64, half_height: f64) -> Rectangle {
    Rectangle::symmetric(lower, upper, half_height).unwrap()
}

fn points(points: impl IntoIterator<Item = Complex64>) -> Region {
    Points::new(points).unwrap().into()
}

/// Points along the whole boundary of a region.
fn boundary(region: &Region, chords: usize) -> Vec<Complex64> {
    region.boundary().iter().flat_map(|curve| curve.sample(chords)).collect()
}
