//! The parameter theory against printed tables, high-precision values and direct search.

mod real_shifts;

use zolotarev_core::region::Interval;

fn interval(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).unwrap()
}

/// Asserts agreement to a relative tolerance.
#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    approx::assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = tolerance);
}
