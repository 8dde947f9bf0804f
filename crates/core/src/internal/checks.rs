//! Checks of the vectors that a caller gives.

use zolotarev_kernels::vector;

use crate::{Error, Scalar};

/// Checks that `values` has `expected` entries, all finite. `what` names it in the error.
pub fn check_vector<T: Scalar>(
    what: &'static str,
    values: &[T],
    expected: usize,
) -> Result<(), Error> {
    if values.len() != expected {
        return Err(Error::Length { what, expected, found: values.len() });
    }
    match vector::first_non_finite(values) {
        Some(index) => Err(Error::NotFinite { what, index: vec![index] }),
        None => Ok(()),
    }
}

/// Checks that `weights` has `expected` entries, all positive and finite.
pub fn check_weights(weights: &[f64], expected: usize) -> Result<(), Error> {
    if weights.len() != expected {
        return Err(Error::Length { what: "weight", expected, found: weights.len() });
    }
    match weights.iter().position(|weight| !(*weight > 0.0 && weight.is_finite())) {
        Some(index) => Err(Error::Weight { index, value: weights[index] }),
        None => Ok(()),
    }
}
